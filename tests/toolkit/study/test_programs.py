"""The methods `run:` and `stored:`, with real processes."""

import json
import shlex
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import wsnlife
from support.examples import CARDEI
from support.pages import ROOT
from wsnlife.catalogue import programs
from wsnlife.catalogue.commands import short_names, split_methods
from wsnlife.catalogue.table import METHODS

PYTHON = f"{shlex.quote(sys.executable)} -S"
GREEDY = "node greedy.js {instance} {schedule} {round_length}"
NETWORK = wsnlife.read(CARDEI.path)
ALL_AWAKE = [{"duration": 1, "active": {sensor.id: 2 for sensor in NETWORK.sensors}}]
PRELUDE = f"""
import json, os, signal, subprocess, sys, time
from pathlib import Path

def save(schedule={ALL_AWAKE!r}):
    Path(sys.argv[2]).write_text(json.dumps(schedule))

def start_children():
    children = [subprocess.Popen(["sleep", "300"], start_new_session=it) for it in (False, True)]
    Path("draft").write_text(json.dumps([os.getpid(), *(child.pid for child in children)]))
    os.rename("draft", "pids")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def greedy():
    if not shutil.which("node"):
        pytest.skip("the example program needs Node.js")
    shutil.copy(ROOT / "examples" / "greedy.js", ".")
    return f"run:{GREEDY}"


def program(body, arguments="", file="program.py"):
    Path(file).write_text(PRELUDE + body)
    return f"run:{PYTHON} {file} {{instance}} {{schedule}} {arguments}".strip()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def all_have_ended():
    for pid in json.loads(Path("pids").read_text()):
        try:
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                return False
        except psutil.NoSuchProcess:
            pass
    return True


def started(*arguments):
    return subprocess.Popen([sys.executable, "-m", "wsnlife", *map(str, arguments)])


@pytest.mark.parametrize("rounds", [True, False])
def test_the_example_gives_valid_schedules(greedy, rounds):
    drawn = wsnlife.generate("cardei-arsc", sensors=15, targets=4)
    for instance in (NETWORK, drawn):
        result = wsnlife.solve(instance, greedy, rounds=rounds, round_length=0.5)
        best = wsnlife.solve(instance, rounds=rounds, round_length=0.5)
        assert result.method == greedy
        assert 0 < wsnlife.verify(instance, result).lifetime <= best.upper_bound


@pytest.mark.parametrize("key", ["demand", "reserve"])
def test_the_example_refuses_a_condition_given_as_a_flag(greedy, run, key):
    value = {"demand": 2, "reserve": 0.1}[key]
    ran = run("solve", CARDEI.path, "--method", greedy, f"--{key}", value)
    assert ran.status == 1
    assert f'exit status 1; its standard error ends: greedy.js does not know "{key}"' in ran.err


@pytest.mark.parametrize("name", ["a b", 'it\'s "x"', "$(touch made); *", "{seed}", "-rf", "../é"])
def test_a_name_stays_one_piece_of_text(name):
    body = "save(); Path('seen').write_text(json.dumps(sys.argv[3:]))"
    arguments = "{name} --n={name} {seed} {time_limit} {rounds} {round_length} '{a: 1}' {other} {}"
    settings = {"seed": 7, "rounds": True, "round_length": 0.5, "time_limit": None}
    wsnlife.solve(replace(NETWORK, name=name), program(body, arguments), **settings)
    expected = [name, f"--n={name}", "7", "inf", "1", "0.5", "{a: 1}", "{other}", "{}"]
    assert json.loads(Path("seen").read_text()) == expected


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("save(); sys.exit('no luck')", "exit status 1; its standard error ends: no luck"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "crashed with signal 9"),
        ("input()", "EOFError"),
        ("print('x' * 10**7); print('y' * 10**7, 'end', file=sys.stderr)", r"no schedule.*y end$"),
        ("os.mkfifo(sys.argv[2])", "wrote no schedule"),
        ("Path(sys.argv[2]).touch()", "invalid schedule: the file is empty"),
        ("save([{'duration': 1}])", "invalid schedule: .*active"),
        (f"save({ALL_AWAKE * 3})", "invalid schedule: slot 3: sensor .* runs out"),
    ],
)
def test_a_faulty_program_is_an_error_with_its_cause(body, cause):
    with pytest.raises(wsnlife.WsnlifeError, match=cause) as raised:
        wsnlife.solve(NETWORK, program(body))
    assert len(str(raised.value)) < 500


@pytest.mark.parametrize(
    ("method", "status", "cause"),
    [
        ("run:./absent {schedule}", 1, "cannot start: ./absent: No such file"),
        ("run:absent", 1, "cannot start"),
        ("run: ", 2, "needs a command"),
        ("run:a 'b", 2, "no closing quotation"),
        ("stored:{name}.csv", 2, "no stored schedule"),
    ],
)
def test_a_wrong_method_is_a_clear_error(run, method, status, cause):
    ran = run("solve", CARDEI.path, "--method", method)
    assert ran.status == status
    assert cause in ran.err


def test_children_that_a_program_leaves_are_stopped():
    assert wsnlife.solve(NETWORK, program("start_children(); save()")).lifetime == 1
    assert all_have_ended()


def test_a_schedule_saved_before_the_stop_counts(monkeypatch):
    # The time is up once the program is ready, however slow the machine.
    monkeypatch.setattr(programs.Deadline, "expired", property(lambda _: Path("pids").exists()))
    monkeypatch.setattr(programs, "_GRACE_SECONDS", 0.1)
    deaf = (
        "signal.signal(signal.SIGTERM, signal.SIG_IGN); save(); start_children(); time.sleep(300)"
    )
    result = wsnlife.solve(NETWORK, program(deaf))
    assert (result.lifetime, result.stop_reason) == (1, "time_limit")
    assert all_have_ended()


@pytest.mark.parametrize(
    ("command", "how", "status"),
    [
        (["solve", "--method"], signal.SIGINT, 130),
        (["solve", "--method"], signal.SIGKILL, -9),
        (["compare", "--methods"], signal.SIGINT, 130),
    ],
)
def test_a_program_ends_with_the_command(command, how, status):
    method = program("Path('place').write_text(sys.argv[1]); start_children(); time.sleep(300)")
    with started(*command, method, CARDEI.path) as process:
        until(Path("pids").exists)
        process.send_signal(how)
        assert process.wait() == status
    until(all_have_ended)
    until(lambda: not Path(Path("place").read_text()).parent.exists())


def test_failures_are_marked_rows_of_a_study():
    expected = {
        program("print('stuck', file=sys.stderr); time.sleep(300)", file="hangs.py"): "hung",
        program("os.kill(os.getpid(), signal.SIGKILL)", file="dies.py"): "crashed",
        "run:absent": "failed",
        "stored:absent.json": "failed",
    }
    methods = [{"name": name, "time_limit": 0 if "hangs" in name else 60} for name in expected]
    results = wsnlife.bench([NETWORK], "out", methods=methods, report=False)
    assert {row.method: row.status for row in results.rows} == expected
    assert "stopped at the time limit of 0 s" in results.rows[0].error


def test_compare_takes_a_command_with_commas_and_shows_it_short(run):
    method = program("assert sys.argv[3:] == ['a=1,b:2', 'x,hef']; save()", "a=1,b:2 'x,hef'")
    ran = run("compare", CARDEI.path, "--methods", f"arsc,{method},hef")
    assert ran.status == 0
    assert "program.py a=1,b:2" in ran.out
    assert "{schedule}" not in ran.out


@pytest.mark.parametrize(
    "methods",
    [
        ["hef", "mine:f", "typo"],
        ["run:a f({instance},{schedule}) 1, 2", "run:b", "stored:x,y/{name}", "mine:f", "hef"],
        ['run:a "x,run:b,hef,"', "arsc"],
    ],
)
def test_a_list_of_methods_is_split_between_them(methods):
    assert split_methods(", ".join(methods) + ",", METHODS) == methods


def test_short_names_stay_distinct():
    methods = ["run:a/x {schedule}", "run:b/x {schedule}", "run:/bin/y {instance} -k 2", "hef"]
    assert list(short_names(methods).values()) == [*methods[:2], "run:y -k 2", "hef"]


def test_a_module_called_run_is_still_a_module(own_module):
    own_module("run", f"def mine(instance):\n    return [(1, {ALL_AWAKE[0]['active']})]")
    assert wsnlife.solve(NETWORK, "run:mine").lifetime == 1


@pytest.mark.parametrize("form", ["json", "csv", "xlsx"])
def test_a_schedule_is_known_by_its_content(form):
    best = wsnlife.solve(NETWORK, rounds=True)
    wsnlife.write(best, "plan.json")
    if form != "json":
        wsnlife.export(NETWORK, f"plan.{form}", best)
    for method in (f"stored:plan.{form}", f"run:cp plan.{form} {{schedule}}"):
        assert wsnlife.solve(NETWORK, method, rounds=True).lifetime == best.lifetime


def test_claims_beside_a_schedule_are_ignored():
    claims = {"schedule": ALL_AWAKE, "lifetime": 99, "upper_bound": 1, "status": "optimal"}
    Path("plan.json").write_text(json.dumps(wsnlife.solve(NETWORK).to_dict() | claims))
    result = wsnlife.solve(NETWORK, "stored:plan.json")
    assert (result.lifetime, result.status) == (1, "feasible")
    assert result.upper_bound >= CARDEI.continuous


@pytest.mark.parametrize("preset", ["lu-asr-csc", "merging"])
def test_routes_are_read_too(preset):
    small = {"battery": 0.01, "sensors": 4} if preset == "merging" else {"targets": 3}
    instance = wsnlife.generate(preset, **small)
    made = wsnlife.solve(instance, "direct" if preset == "merging" else "tc", rounds=True)
    wsnlife.write(made, "plan.json")
    assert wsnlife.solve(instance, "stored:plan.json", rounds=True).lifetime == made.lifetime > 0


def test_rules_and_the_time_model_judge_a_program():
    def alone(cover, instance):
        yield sum(cover.awake[sensor.id] for sensor in instance.sensors) <= 3

    with pytest.raises(wsnlife.VerificationError, match="alone"):
        wsnlife.solve(NETWORK, program("save()"), rules=[alone])
    with pytest.raises(wsnlife.VerificationError, match="whole rounds"):
        wsnlife.solve(NETWORK, program("save()"), rounds=True, round_length=0.4)


def test_a_name_is_no_pattern_and_stays_in_the_folder():
    Path("plans").mkdir()
    for path in ("plans/a[1].json", "plans/b.json", "outside.json"):
        Path(path).write_text(json.dumps(ALL_AWAKE))
    method = "stored:plans/{name}.json"
    assert wsnlife.solve(replace(NETWORK, name="a[1]"), method).lifetime == 1
    for name, cause in {"*": "no stored", "../outside": "out of", "/outside": "out of"}.items():
        with pytest.raises(wsnlife.InputError, match=cause):
            wsnlife.solve(replace(NETWORK, name=name), method)


def test_a_study_starts_from_its_folder_and_repeats_only_what_changed(monkeypatch):
    Path("work").mkdir()
    monkeypatch.chdir("work")
    method = program("save(); print(file=open(sys.argv[3], 'a'))", "calls.log")
    wsnlife.write(replace(NETWORK, name="net"), "network.json")
    Path("net.json").write_text(json.dumps(ALL_AWAKE))
    methods = json.dumps([method, "stored:{name}.json"])
    Path("study.toml").write_text(f'files = ["network.json"]\nmethods = {methods}')
    monkeypatch.chdir("..")

    def lifetimes():
        rows = wsnlife.bench("work/study.toml", "out", report=False).rows
        assert [row.method for row in rows] == json.loads(methods)
        return [row.lifetime for row in rows]

    assert lifetimes() == [1, 1]
    Path("work/net.json").write_text(json.dumps(ALL_AWAKE * 2))
    assert lifetimes() == [1, 2]
    assert Path("work/calls.log").read_text() == "\n"
    program(f"save({ALL_AWAKE * 2})", file="work/program.py")
    assert lifetimes() == [2, 2]


def test_the_example_is_scored_in_a_study_that_is_killed_and_resumed(greedy):
    # On the third seed the wrapper waits, for as long as there is a gate.
    wrapper = """
if sys.argv[3] == "2" and Path("gate").exists():
    start_children()
    time.sleep(300)
print(sys.argv[3], file=open("calls.log", "a"), flush=True)
os.execvp(sys.argv[4], sys.argv[4:])
"""
    method = program(wrapper, f"{{seed}} {GREEDY}")
    Path("study.toml").write_text(
        f'preset = "cardei-arsc"\nseeds = 4\nmethods = [{json.dumps(method)}]\n'
        "settings = { sensors = 15, targets = 4 }"
    )
    Path("gate").touch()
    with started("bench", "study.toml", "--out", "out") as process:
        until(Path("pids").exists)
        until(lambda: len(wsnlife.read_bench("out").rows) == 2)
        process.kill()
    until(all_have_ended)

    Path("gate").unlink()
    results = wsnlife.bench("study.toml", "out", report=False)
    assert Path("calls.log").read_text().split() == ["0", "1", "2", "3"]
    assert [row.seed for row in results.rows] == [0, 1, 2, 3]
    for row in results.rows:
        assert row.lifetime == wsnlife.solve(results.instance(row), greedy).lifetime > 0
        assert row.gap == pytest.approx(1 - row.lifetime / row.optimum)
