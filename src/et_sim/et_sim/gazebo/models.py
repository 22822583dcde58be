"""One mobile robot's model, from the template that its kind of base names.

For your own kind of base, set `gazebo_template` in its class to the full path of a Jinja file. It
gives what goes inside one robot's `<model>`. templates/differential.sdf.jinja is a short one, and
yours can import the same macros. If the model's velocity lags behind its command, give the seconds
as `gazebo_lag`. The class's `footprint` should be the model's outline.

The template is given:

- `name`, `drive` and `colour`: the robot's name, its `robot.drive`, and red, green and blue;
- `period` and `step`: the control period and the physics step, in seconds;
- `sample_rate`: the rate at which a system publishes exactly once a period.

The model must have:

- a first link, whose frame is the one that odometry describes, with x ahead;
- a system that takes `gz.msgs.Twist` on `/model/NAME/cmd_vel`, in the robot's own frame;
- a contact sensor on `/model/NAME/contacts`, which the macro `hull` adds;
- for `ros_gz`, odometry on `/model/NAME/odometry`. It counts from where the robot started, or is in
  the world's frame if the robot flies.
"""

from xml.etree import ElementTree

import jinja2

from et_core.errors import InputError
from et_core.interface import Drive
from et_sim.gazebo.rendering import render

Colour = tuple[float, float, float]


def model_sdf(name: str, drive: Drive, colour: Colour, period: float, step: float) -> str:
    """Return what goes inside a robot's `<model>`, or say what is wrong with its template."""
    if drive.kind.gazebo_template is None:
        raise InputError(
            f"the kind of base {drive.type} has no model in Gazebo: give its class a "
            "gazebo_template, or use the simulator builtin"
        )
    template = str(drive.kind.gazebo_template)
    which = f"{template}, the gazebo_template of the kind of base {drive.type},"
    timing = {"period": period, "step": step, "sample_rate": sample_rate(period, step)}
    try:
        sdf = render(template, name=name, drive=drive, colour=colour, **timing)
        model = ElementTree.fromstring(f'<model xmlns:gz="gz">{sdf}</model>')
    except jinja2.TemplateNotFound as error:
        raise InputError(
            f"{which} cannot be used: there is no {error.name}. Name your own file by its full path"
        ) from None
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"{which} is wrong in line {error.lineno}: {error.message}") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{which} does not give valid XML: {error}") from None
    except Exception as error:  # A template is a user's code, and may raise anything.
        raise InputError(f"{which} cannot be filled in: {error}") from None
    if model.find("link") is None:
        raise InputError(f"{which} must give a model's links, with no <sdf> or <model> around them")
    contacts = f"/model/{name}/contacts"
    if contacts not in (topic.text for topic in model.findall("link/sensor/contact/topic")):
        raise InputError(
            f"{which} has no contact sensor on {contacts}, so a collision would not be counted. "
            "The macro `hull` in parts.sdf.jinja adds one"
        )
    return sdf.strip()


def sample_rate(period: float, step: float) -> float:
    """Return a rate of one sample a period, half a step early so that rounding cannot delay it."""
    return 1 / (period - step / 2)
