"""Every scenario key, declared once, as a JSON Schema (Draft 7).

Checks, suggestions for misspelt keys and the reference page all come from `SCHEMA`. Arrays carry
keywords of our own, which `arrays.py` applies once the sizes are known: `shape`, `entries` (the
bounds on each number), `spread` (one number may stand for all entries, or for a multiple of I) and
`words` (which may stand in the array's place).
`choices` is our `enum`: it may be a registry, which grows after the schema is made.
"""

from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from et_core.declared import Declaration
from et_core.formation.settings import FLEET, FRAMES
from et_core.interface import Interface
from et_core.laws import LAWS
from et_core.parameters import declarations
from et_core.prediction import PREDICTORS
from et_scenario import limits
from et_scenario.model import BRAKE, STATISTICAL, WORST_CASE, Controller, Simulation, World

VERSION = 1

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", str: "string", bool: "boolean"}
_NODE = {name: declaration for name, (declaration, _) in declarations().items()}
_SECONDS = {"maximum": limits.MAX_SECONDS}


def _section(description: str, required: tuple[str, ...] = (), /, **keys: Schema) -> Schema:
    section = {"type": "object", "description": description, "properties": keys}
    return {
        **section,
        "additionalProperties": False,
        **({"required": list(required)} if required else {}),
    }


def _key(kind: str | list[str], description: str, **details: Any) -> Schema:
    return {"type": kind, "description": description, **details}


def _number(description: str, **details: Any) -> Schema:
    return _key("number", description, **{"maximum": limits.MAX_MAGNITUDE, **details})


def _array(shape: tuple[str | int, ...], description: str, **details: Any) -> Schema:
    return {"shape": list(shape), "description": description, **details}


def _robot(description: str) -> Schema:
    return _key(["integer", "string"], description)


def _model(description: str, built_in: list[str], default: str) -> Schema:
    pattern = rf"^({'|'.join(built_in)}|[A-Za-z_][\w.]*:[A-Za-z_][\w.]*)\Z"
    return _key(
        "string",
        description,
        pattern=pattern,
        examples=[*built_in, "module:function"],
        default=default,
    )


def _declared(declaration: Declaration, **details: Any) -> Schema:
    """Translate the declaration of a node parameter."""
    given = {"minimum": declaration.minimum, "exclusiveMinimum": declaration.above}
    bounds = {word: bound for word, bound in given.items() if bound is not None}
    kind, description = _TYPES[declaration.kind], declaration.description
    if declaration.shape == ("*",):
        items = {"type": kind, **bounds}
        schema = _key("array", description, items=items, maxItems=limits.MAX_STATES)
    elif declaration.shape is not None:
        schema = _array(declaration.shape, description, entries=bounds)
    elif declaration.choices:
        schema = _key(kind, description, choices=declaration.choices)
    elif declaration.kind is float:
        schema = _number(description, **bounds)
    else:
        schema = _key(kind, description, **bounds)
        if declaration.kind is int:
            schema["maximum"] = 2**31 - 1
    return {**schema, **details}


def _mirror(group: Any) -> dict[str, Schema]:
    """Return the keys of one of et_core's groups of node parameters."""
    keys = {}
    for member in fields(group):
        if is_dataclass(member.type):
            keys[member.name] = _section(member.type.__doc__ or "", **_mirror(member.type))
        elif member.name != "lockstep":  # Only the simulator sets it.
            keys[member.name] = _declared(member.metadata["declaration"])
            if member.default not in (MISSING, None, "", ()):
                keys[member.name]["default"] = member.default
    return keys


def _each_follower(name: str, description: str) -> Schema:
    bounds = _declared(_NODE[f"trigger.{name}"])
    entries = {word: bounds[word] for word in ("minimum", "exclusiveMinimum") if word in bounds}
    return _array(("N",), description, entries=entries, spread=True)


def _time(name: str, description: str) -> Schema:
    return _declared(_NODE[name], description=description, **_SECONDS)


_PLANT = _section(
    "The model of one robot: dx/dt = Ax + Bu.",
    ("A", "B"),
    A=_array(("n", "n"), "The state matrix."),
    B=_array(("n", "p"), "The input matrix. A flat list is one column."),
    C=_array(("m", "n"), "The sensor measures Cx. If left out, it measures the whole state."),
    positions=_declared(_NODE["positions"]),
    angles=_declared(_NODE["angles"]),
)

_GRAPH = _section(
    "Who hears whom.",
    ("followers",),
    followers=_key(
        ["integer", "array"],
        "A count, which gives the names `follower_1` and so on, or a list of names.",
        minimum=1,
        maximum=limits.MAX_FOLLOWERS,
        minItems=1,
        maxItems=limits.MAX_FOLLOWERS,
    ),
    edges=_key(
        ["string", "array"],
        "The links. In each edge, `to` hears `from`. `path` and `ring` link the followers in "
        "their order.",
        pattern=r"^(path|ring)\Z",
        examples=["path", "ring", "a list of [from, to]"],
        maxItems=limits.MAX_EDGES,
    ),
    directed=_key("boolean", "`false` makes every edge work both ways.", default=True),
    pinned=_key(
        "array", "The followers that hear the leader.", minItems=1, maxItems=limits.MAX_FOLLOWERS
    ),
    offsets=_key(
        "object",
        "For each follower in a formation, its wanted state minus the leader's.",
        additionalProperties=_array(("n",), ""),
        maxProperties=limits.MAX_FOLLOWERS,
    ),
    column=_number(
        "Metres between robots that drive in single file, in the order of `followers`. This "
        "is short for `edges: path`, `pinned: [1]`, `frame: trail` and the `offsets`.",
        exclusiveMinimum=0,
    ),
    frame=_key(
        "string",
        "The frame of the offsets. `fleet` is fixed in the world. `leader` turns with the "
        "leader. `trail` follows the leader's path: (−s, d) is s behind along the path, and d "
        "to its left.",
        choices=FRAMES,
        default=FLEET,
    ),
    shapes=_key(
        "object",
        "Further sets of offsets, by name. `offsets` itself is the shape `default`. A "
        "follower that a shape does not list keeps its default offset.",
        additionalProperties=_key(
            "object",
            "",
            additionalProperties=_array(("n",), ""),
            maxProperties=limits.MAX_FOLLOWERS,
        ),
        maxProperties=limits.MAX_SHAPES,
    ),
    time_gap=_key(
        ["number", "array", "object"],
        "Lets followers drive where the leader has already been, so that a short silence does "
        "no harm. With one number g, a follower k hops from the leader aims for where its "
        "place was k·g seconds ago. You can also give each follower's seconds, as a list or "
        "by name. It needs `law: relay`.",
    ),
)

_GOAL = _section(
    "What to design for: `max_error`, `tracking_error` or both. You can leave it out only if "
    "`controller` gives every value that its law needs.",
    max_error=_number(
        "The furthest that a follower may ever be from its place, once `settling_time` is over.",
        exclusiveMinimum=0,
    ),
    tracking_error=_number(
        "The most that the sum of the followers' squared errors, Σ‖x₀ + offsetᵢ − xᵢ‖², may "
        "be in the long run.",
        exclusiveMinimum=0,
    ),
    settling_time=_number(
        "Seconds in which errors should die away.", exclusiveMinimum=0, **_SECONDS
    ),
    proof=_key(
        "string",
        "How the design shows that it meets the goal: by a proof (`worst_case`) or by seeded "
        "trials (`statistical`). If left out, `max_error` uses trials and `tracking_error` a "
        "proof.",
        choices=[WORST_CASE, STATISTICAL],
    ),
    min_separation=_number(
        "The distance that a follower keeps from the leader, and from each robot that it hears.",
        exclusiveMinimum=0,
    ),
)

_TRIGGER = _section(
    "The constants of the event trigger.",
    mu=_each_follower("mu", _NODE["trigger.mu"].description),
    nu=_each_follower("nu", _NODE["trigger.nu"].description),
    sigma=_each_follower("sigma", _NODE["trigger.sigma"].description),
    omega=_declared(_NODE["trigger.omega"]),
    gamma=_declared(_NODE["trigger.gamma"]),
)

_CONTROLLER = _section(
    "The design keeps the values that you give here, and chooses the rest.",
    law=_key(
        "string",
        "The law decides when a follower broadcasts. `self_triggered` is a reconstruction of a "
        "published law.",
        choices=LAWS,
        default=Controller.law,
    ),
    period=_declared(_NODE["period"], **_SECONDS),
    Q=_array(("n", "n"), "The state weight: symmetric and positive definite.", spread=True),
    R=_array(("p", "p"), "The input weight: symmetric and positive definite.", spread=True),
    K=_array(
        ("p", "n"),
        "The gain of u = −Kz, in place of `Q` and `R`. You cannot give it with theorem1 or "
        "theorem2, or with a goal for the error.",
    ),
    theta=_each_follower("theta", "The diagonal of Θ in theorem1."),
    alpha=_declared(_NODE["trigger.alpha"]),
    trigger=_TRIGGER,
    solver=_key(
        "string",
        "How the design solves the Riccati inequality for Y.",
        choices=["riccati", "lmi"],
        default=Controller.solver,
    ),
    lambda_estimate=_number(
        "For theorem2: an estimate of the least eigenvalue of L + G.", exclusiveMinimum=0
    ),
    lambda_margin=_number("A bound on the error of `lambda_estimate`.", minimum=0),
    feedback=_declared(_NODE["feedback"], default=Controller.feedback),
    predictor=_model(
        "The model that predicts a robot's state between its broadcasts.",
        list(PREDICTORS),
        Controller.predictor,
    ),
    drift=_declared(_NODE["drift"]),
    look_ahead=_number(
        "Seconds. A robot compares `drift` with the prediction error that it expects this far "
        "ahead, and so broadcasts earlier.",
        minimum=0,
        **_SECONDS,
    ),
    estimator_rate=_number(
        "How quickly a driven leader estimates its own input, in 1/s.", exclusiveMinimum=0
    ),
    copies=_declared(_NODE["copies"], maximum=limits.MAX_COPIES),
    heartbeat=_declared(_NODE["heartbeat"], **_SECONDS),
    rest_heartbeat=_number(
        "The heartbeat, in seconds, while a driven fleet stands still in its places. If left "
        "out it is 5, but if you give `heartbeat` or a timeout it equals `heartbeat`. With 0 "
        "the fleet keeps its usual heartbeat.",
        minimum=0,
        **_SECONDS,
    ),
    interval=_declared(_NODE["interval"], **_SECONDS),
    max_input=_declared(_NODE["max_input"], spread=True),
    max_bias=_declared(
        _NODE["max_bias"],
        description="Under `relay`: the largest constant push that a follower learns and cancels, "
        "in the units of the input. If left out, the design chooses it from `world.disturbance`, "
        "`world.actuator_strength` and whether the robots fly.",
        spread=True,
    ),
    safe_command=_array(
        ("p",),
        "The input while a follower waits, is paused or has stopped for safety. `brake` "
        "brings it to rest and holds it there. If left out, it is `brake` with "
        "`goal.max_error` or `goal.min_separation`, and otherwise zero.",
        spread=True,
        words=[BRAKE],
    ),
    neighbour_timeout=_time(
        "neighbour_timeout",
        "A follower stops using a neighbour that has been silent for this many seconds.",
    ),
    leader_timeout=_time(
        "leader_timeout",
        "A follower sends its safe command when the leader's data is this many seconds old.",
    ),
    sensor_timeout=_declared(_NODE["sensor_timeout"], **_SECONDS),
    max_skew=_declared(_NODE["max_skew"], **_SECONDS),
    max_jump=_declared(_NODE["max_jump"]),
    max_speed=_declared(_NODE["max_speed"]),
    max_turn_rate=_declared(_NODE["max_turn_rate"]),
    shape_time=_number("Seconds that a change of shape takes.", exclusiveMinimum=0, **_SECONDS),
)

_EVENT = _section(
    "",
    ("at",),
    at=_number("Seconds from the start.", minimum=0, **_SECONDS),
    push=_robot("The robot whose state jumps by `change`."),
    change=_array(("n",), "What a push adds to the state."),
    link_down=_key("array", "Two robots that stop hearing each other."),
    link_up=_key("array", "Two robots whose link comes back."),
    stop=_robot("The robot whose node stops."),
    restart=_robot("The robot whose node starts again."),
    block=_robot("The robot that cannot move, whatever it commands."),
    unblock=_robot("The robot that can move again."),
    shape=_key("string", "The shape that the fleet is told to take."),
)

_WORLD = _section(
    "The faults that the design allows for, and that the simulation applies.",
    sensor_noise=_array(
        ("m",),
        "Bound on the error of each measured value. Simulated as uniform, and new at each tick.",
        entries={"minimum": 0},
        spread=True,
        default=World.sensor_noise,
    ),
    disturbance=_number(
        "Bound on a bias of each follower's input. Simulated as a constant.",
        minimum=0,
        default=World.disturbance,
    ),
    delay=_number("Seconds that a broadcast takes.", minimum=0, default=World.delay, **_SECONDS),
    loss=_number(
        "The chance that a link drops a broadcast.", minimum=0, maximum=1, default=World.loss
    ),
    loss_burst=_number(
        "The mean length, in seconds, of a burst in which a link loses everything. With 0, "
        "losses are independent.",
        minimum=0,
        default=World.loss_burst,
        **_SECONDS,
    ),
    repair=_number(
        "Seconds between the middleware's attempts to resend a lost broadcast. 0 means that "
        "it never resends. If left out it is 0, or 0.05 where `robot.qos.profile` resends and "
        "the scenario has a driven leader or `max_error`.",
        minimum=0,
        **_SECONDS,
    ),
    max_outage=_number(
        "The longest extra delay that losses can cause on a link, in seconds. Each broadcast, or a "
        "later one, arrives within `delay` plus this time. A proof under `loss` needs this key, "
        "and applies only if longer outages are rare. If you give it, even as 0, the proof also "
        "covers broadcasts that take less than `delay`. Simulated links ignore it.",
        minimum=0,
        **_SECONDS,
    ),
    synchronised_clocks=_key(
        "boolean",
        "Whether the robots' clocks are synchronised, for example by chrony. If not, the nodes "
        "measure the offsets, and the design warns if that is not exact enough for the goal.",
        default=World.synchronised_clocks,
    ),
    actuator_lag=_declared(_NODE["actuator_lag"], default=World.actuator_lag, **_SECONDS),
    actuator_strength=_number(
        "The share of its command that a follower's actuator delivers.",
        exclusiveMinimum=0,
        default=World.actuator_strength,
    ),
    model_error=_number(
        "The share by which each entry of a follower's A and B may differ from the model's. "
        "Simulated as uniform, and constant over a run.",
        minimum=0,
        maximum=1,
        default=World.model_error,
    ),
    wind=_array(
        (2,),
        "The velocity of a steady wind along x and y (east and north), in m/s. It pushes "
        "multicopters.",
    ),
    leader_max_input=_array(
        ("p",),
        "Bound on each of the leader's inputs. With no trace and no `leader_input`, the simulated "
        "leader is driven at random within it.",
        entries={"exclusiveMinimum": 0},
        spread=True,
    ),
    leader_max_speed=_number(
        "The leader's top speed, in m/s. With no trace and no `leader_input`, the simulated leader "
        "is driven at random within this limit, `leader_max_turn_rate` and "
        "`leader_max_acceleration`.",
        exclusiveMinimum=0,
    ),
    leader_max_turn_rate=_number(
        "The leader's top turn rate, in rad/s. If left out: 0.5.", exclusiveMinimum=0
    ),
    leader_max_acceleration=_number(
        "The leader's largest acceleration and braking, in m/s². If left out, it reaches its top "
        "speed in 0.5 s.",
        exclusiveMinimum=0,
    ),
    events=_key(
        "array",
        "Scripted faults and changes of shape. Each has `at` and one action.",
        items=_EVENT,
        maxItems=limits.MAX_EVENTS,
    ),
)

_SIMULATION = _section(
    "How the robots are simulated. The design is tuned on this simulation, so these keys "
    "also change the gains and limits that real robots get.",
    dynamics=_model(
        "How the robots really move.", ["linear", "pendulum", "mobile"], Simulation.dynamics
    ),
    duration=_number(
        "Seconds to simulate.", exclusiveMinimum=0, default=Simulation.duration, **_SECONDS
    ),
    seed=_key(
        "integer",
        "The seed of all random numbers.",
        minimum=0,
        maximum=2**64 - 1,
        default=Simulation.seed,
    ),
    initial_states=_array(
        ("N + 1", "n"),
        "One row for each robot, the leader first. If left out, each state is drawn at random "
        "within 0.15 of its offset. But with a `leader_trace`, or with `max_error` and no "
        "`settling_time`, the followers start in their places.",
    ),
    leader_input=_array(
        ("rows", "columns"),
        "What drives the leader, interpolated between rows of `[time, p inputs]`, "
        "or of `[time, speed, turn rate]` for `mobile`.",
    ),
    leader_trace=_key(
        ["string", "object", "array"],
        "A recording of the leader: a file's path, relative to the scenario's folder, or `{file, "
        "time, columns, topic}`.",
    ),
    actuator_timeout=_number(
        "Seconds without a command after which an actuator goes to zero.",
        exclusiveMinimum=0,
        default=Simulation.actuator_timeout,
        **_SECONDS,
    ),
)

#: The keys of `robot` in which robots may differ, besides `model`.
OWN_KEYS = ("sensor", "command", "drive", "diagnostics", "parameter_services")
#: The value of `robot.origins` that puts each robot's origin at its place.
PLACES = "places"

_INTERFACE = _mirror(Interface)
_MODEL = _key(
    "string",
    "The name of a built-in robot model, or the path of your own model file. It fills in "
    "the keys of `robot`, `controller` and `world` that you leave out.",
)

_ROBOT = _section(
    "What the robots are, and how each node is wired to its robot and to the network.",
    model=_MODEL,
    **_INTERFACE,
    origins=_key(
        ["object", "string"],
        "Each robot's own `drive.origin`. Or `places`: when the fleet first starts, each "
        "robot stands in its place and faces the same way as the leader.",
        pattern=rf"^{PLACES}\Z",
        examples=[PLACES, "a pose for each robot"],
        additionalProperties=_array((3,), ""),
        maxProperties=limits.MAX_FOLLOWERS + 1,
    ),
    each=_key(
        "object",
        f"For each robot, its own `model`, `{'`, `'.join(OWN_KEYS[:-1])}` or `{OWN_KEYS[-1]}`, "
        "which override the common keys. An example is `ada: {drive: {max_speed: 0.3}}`. In any "
        "topic or frame, `{name}` stands for the robot's name.",
        additionalProperties=_section(
            "", model=_MODEL, **{key: _INTERFACE[key] for key in OWN_KEYS}
        ),
        maxProperties=limits.MAX_FOLLOWERS + 1,
    ),
)
_QOS_PROFILE = _ROBOT["properties"]["qos"]["properties"]["profile"]
del _QOS_PROFILE["default"]  # That default is for nodes only. A scenario has none.
_QOS_PROFILE["description"] += (
    " If left out, the design chooses: `best_effort` unless resending takes fewer packets. It is "
    "`dual` if `world.repair` is above 0, or if nothing else would make up for `world.loss`."
)

SCHEMA = _section(
    "An et-fleet scenario.",
    ("graph",),
    version=_key("integer", "The version of this format.", minimum=1, default=VERSION),
    plant=_PLANT,
    graph=_GRAPH,
    goal=_GOAL,
    controller=_CONTROLLER,
    world=_WORLD,
    simulation=_SIMULATION,
    robot=_ROBOT,
)

_FAULTS = ("actuator_lag", "delay", "loss", "loss_burst")
_LEADER = ("leader_max_speed", "leader_max_turn_rate", "leader_max_acceleration")

#: A robot model's file.
MODEL_SCHEMA = _section(
    "A robot's model.",
    ("robot",),
    version=SCHEMA["properties"]["version"],
    robot=_section(
        "The robot's `sensor`, `command` and `drive`.",
        ("drive",),
        **{key: _INTERFACE[key] for key in ("sensor", "command", "drive")},
        origins=_key("string", "", choices=[PLACES]),
    ),
    controller=_section("", **{key: _CONTROLLER["properties"][key] for key in ("law", "period")}),
    world=_section(
        "",
        **{key: _WORLD["properties"][key] for key in (*_FAULTS, *_LEADER)},
        sensor_noise=_number("", minimum=0),
    ),
)


def schema_at(key: tuple[str | int, ...]) -> Schema:
    """Return the declaration of one key."""
    schema = SCHEMA
    for part in key:
        if isinstance(part, int):
            schema = schema["items"]
        else:
            schema = schema.get("properties", {}).get(part) or schema["additionalProperties"]
    return schema
