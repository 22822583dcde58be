"""Files as people write and save them."""

import codecs

import pytest

from et_scenario import limits, load_scenario
from support.scenario_samples import CLEAN, bits, loaded, refusal

A_LINE, B_LINE = "[[0, 1], [-9.8, 0]]", "[[0], [-1]]"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1.0e3", 1000.0),
        ("5E-06", 5e-6),
        ("2", 2.0),
        ("1_000", 1000.0),
        ("+.5", 0.5),
        ("3.", 3.0),
        ("'0.25'", 0.25),
        ("!!float 4", 4.0),
    ],
)
def test_numbers_are_read_however_they_are_spelt(tmp_path, text, value):
    scenario = loaded(tmp_path, CLEAN.replace("0.001", text).replace("-9.8", text))
    assert bits(scenario.goal.tracking_error) == bits(value)
    assert scenario.plant.A[1, 0] == value


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252", "cp850")),
        *(CLEAN.encode(f"utf-{width}-{end}") for width in (16, 32) for end in ("le", "be")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        codecs.BOM_UTF8 + CLEAN.encode("cp1252"),
        "# 振り子\n".encode("shift_jis") + CLEAN.encode(),
        "# and so on… more\n".encode("cp1252") + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("bo", "b\N{ZERO WIDTH SPACE}o", 1),
        CLEAN + "\x1a",
        f"%YAML 1.1\n---\n{CLEAN}...\n",
        f"---\n{CLEAN}---\n",
        f"```yaml\n{CLEAN}```\n",
        CLEAN + "controller:\nworld:\n  loss:\n",
        CLEAN.replace("[ada, bo, cy]", "[&a ada, bo, cy]").replace("[ada]", "[*a]"),
        CLEAN + "  <<: {tracking_error: 5}\n",
        CLEAN.replace("tracking_error: 0.001", "<<: {tracking_error: 0.001}"),
    ],
    ids=lambda content: ascii(content[:12]),
)
def test_the_way_a_file_is_saved_changes_nothing(tmp_path, content):
    assert bits(loaded(tmp_path, content)) == bits(loaded(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("line", "text"),
    [
        (B_LINE, "[0, -1]"),
        (B_LINE, "[0; -1]"),
        (B_LINE, '"[0; -1]"'),
        (B_LINE, '"[0 -1]"'),
        (A_LINE, '"[0 1; -9.8 0]"'),
        (A_LINE, '"[0,1;-9.8,0];"'),
        (A_LINE, '"[ 0, 1; ... -9.8e0 0; ]"'),
        (A_LINE, "[0 1; -9.8 0]"),
        (A_LINE, "[0, 1; -9.8, 0]"),
        (A_LINE, "[0,1;-9.8,0]"),
        (A_LINE, "[[0 1], [-9.8 0]]"),
        (A_LINE, '"[[ 0.   1. ] [-9.8  0. ]]"'),
        (A_LINE, '"[[0, 1], [-9.8, 0]]"'),
        (A_LINE, "|\n    [0 1\n    -9.8 0]"),
    ],
)
def test_matrices_are_read_in_every_usual_notation(tmp_path, line, text):
    assert bits(loaded(tmp_path, CLEAN.replace(line, text))) == bits(loaded(tmp_path, CLEAN))


def test_a_single_number_is_a_matrix(tmp_path):
    controller = loaded(tmp_path, CLEAN + "controller: {R: 0.1, Q: 3}").controller
    assert controller.R.tolist() == [[0.1]]
    assert controller.Q.tolist() == [[3, 0], [0, 3]]


def test_words_that_yaml_takes_for_booleans_are_names(tmp_path):
    text = CLEAN.replace("ada", "no").replace("bo", "on").replace("cy", "true")
    graph = loaded(tmp_path, text.replace("  pinned", "  directed: no\n  pinned")).graph
    assert graph.followers == ("no", "on", "true")
    assert graph.undirected


@pytest.mark.parametrize(
    ("old", "new", "start", "cure"),
    [
        ("pinned", "pined", ":8: graph.pined", "the nearest is 'pinned'"),
        ("  B:", "  b:", ":4: plant.b", "the nearest is 'B'"),
        ("goal", "gaol", ":9: gaol", "the nearest is 'goal'"),
        ("  tracking", "tracking", ":10: tracking_error", "goal.tracking_error"),
        ("  B:", "  A: 1\n  B:", ":4: plant.A", "twice, first on line 3"),
        ("goal:", "plant: {}\ngoal:", ":9: plant", "twice, first on line 2"),
        (f"  B: {B_LINE}\n", "", ":2: plant.B", "is missing"),
        (A_LINE, "\n  - [0, 1]\n  - [-9.8]", ":5: plant.A (entry 2)", "rows differ"),
        (A_LINE, "[[0, 1], 3]", ":3: plant.A (entry 2)", "must be a row"),
        (A_LINE, "[0, 1, -9.8, 0]", ":3: plant.A", "must be square"),
        (A_LINE, "[]", ":3: plant.A", "is empty"),
        (A_LINE, '"[0 1; -9,8 0]"', ":3: plant.A", "decimal point"),
        (A_LINE, "[0 1; -9,8 0]", ":3: plant.A", "decimal point"),
        (A_LINE, '"[0 1; -g/l 0]"', ":3: plant.A", "expressions"),
        ("-9.8", "-9,8", ":3: plant.A", "decimal comma"),
        (B_LINE, "[0, -1,5]", ":4: plant.B", "decimal comma"),
        ("-9.8", ".nan", ":3: plant.A", "finite"),
        ("-9.8", "NaN", ":3: plant.A", "finite"),
        ("-9.8", "-.inf", ":3: plant.A", "finite"),
        ("-9.8", "1e999", ":3: plant.A", "finite"),
        ("-9.8", "yes", ":3: plant.A", "real numbers"),
        ("-9.8", "[1]", ":3: plant.A", "real numbers"),
        ("0.001", "0,001", ":10: goal.tracking_error", "decimal point"),
        ("\n  tracking_error: 0.001", " {tracking_error: 0,5}", ":9: goal.5", "decimal point"),
        ("\n  tracking_error: 0.001", " {tracking_error:1}", ":9: goal.tracking", "a space"),
        ("0.001", ".nan", ":10: goal.tracking_error", "finite"),
        ("0.001", "1e999", ":10: goal.tracking_error", "finite"),
        ("0.001", "9" * 5000, ":10: goal.tracking_error", "must be a number"),
        ("0.001", "010", ":10: goal.tracking_error", "leading zero"),
        ("0.001", "1:30", ":10: goal.tracking_error", "seconds"),
        ("0.001", "true", ":10: goal.tracking_error", "must be a number"),
        ("0.001", "10%", ":10: goal.tracking_error", "fraction"),
        ("0.001", "5 ms", ":10: goal.tracking_error", "unit"),
        ("0.001", "2026-01-01", ":10: goal.tracking_error", "must be a number"),
        ("0.001", "0", ":10: goal.tracking_error", "above 0"),
        ("0.001", "!!python/name:math.pi", ":10: goal.tracking_error", "plain numbers"),
        ("0.001", "&loop [*loop]", ":10: goal.tracking_error", "anchor"),
        ("  pinned", "\tpinned", ":8: is not valid YAML", "tabs"),
        ("[ada]", "[ada", ":9: is not valid YAML", "begins on line 8"),
        ("goal:", "---\ngoal:", ":9: has a second YAML document", "split"),
        ("plant:", "version: 2\nswarm: 1\nplant:", ":2: version", "upgrade"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_file_line_key_and_cure(tmp_path, old, new, start, cure):
    message = refusal(loaded, tmp_path, CLEAN.replace(old, new))
    assert message.startswith(f"{tmp_path / 'fleet.yaml'}{start}")
    assert cure in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("# only a comment\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not plain text"),
        (CLEAN.encode("utf-16")[:-1], "not plain text"),
        ("just some words", "its keys are version, plant"),
        ("- a\n- list\n", "its keys are version, plant"),
        ("/**/leader: {ros__parameters: {}}", "looks like a parameter file"),
    ],
    ids=lambda content: ascii(content[:12]),
)
def test_what_is_no_scenario_is_refused(tmp_path, content, cause):
    assert cause in refusal(loaded, tmp_path, content)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    assert "gone.yaml: there is no such file" in refusal(load_scenario, tmp_path / "gone.yaml")
    assert "is a folder" in refusal(load_scenario, tmp_path)


def fleet(followers, edges="path"):
    text = CLEAN.replace("[ada, bo, cy]", str(followers)).replace("[ada]", "[1]")
    return text.replace("[[ada, bo], [bo, cy]]", edges)


def laughs():
    levels = [f"l{k + 1}: &l{k + 1} [{', '.join([f'*l{k}'] * 9)}]" for k in range(10)]
    return "\n".join(["l0: &l0 [0]", *levels])


PAST_A_LIMIT = {
    "8 MB": lambda: CLEAN + "#" * limits.SCENARIO_FILE.megabytes * 10**6,
    "16 levels": lambda: "plant: " + "[" * 100 + "]" * 100,
    "nested deeper": lambda: "plant: " + "[" * 10**6,
    "values, once its aliases are expanded": laughs,
    "250,000 values": lambda: CLEAN.replace(A_LINE, f'"[{"0 " * 10**6}]"'),
    "20,000 aliases": lambda: f"a: &a 1\nb: [{'*a,' * (limits.MAX_ALIASES + 1)}]",
    "at most 10,000": lambda: fleet(10**12),
    "limit of 10,000": lambda: fleet([f"r{k}" for k in range(limits.MAX_FOLLOWERS + 1)]),
    "limit of 50,000": lambda: fleet(3, f"[{'0,' * (limits.MAX_EDGES + 1)}]"),
    "51 states": lambda: CLEAN.replace(A_LINE, str([[0] * 51] * 51)),
    "51 inputs": lambda: CLEAN.replace(B_LINE, str([[1] * 51] * 2)),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_briefly(tmp_path, limit):
    message = refusal(loaded, tmp_path, PAST_A_LIMIT[limit]())
    assert limit in message
    assert len(message) < len(str(tmp_path)) + 200


def test_the_largest_fleet_is_read(tmp_path):
    graph = loaded(tmp_path, fleet(limits.MAX_FOLLOWERS)).graph
    assert len(graph.followers) == len(graph.edges) + 1 == limits.MAX_FOLLOWERS
