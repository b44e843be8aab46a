"""Many entries to one call of a program."""

import pytest

from casbridge.engines.common import batching
from casbridge.engines.registry import PROGRAMS, get_engine, get_singular
from casbridge.runners.container import ContainerRunner
from casbridge.runners.local import LocalRunner
from casbridge.runners.session import Session

from support import EXAMPLES, need_engine

COUNT = 120
ENTRIES = [f"(x^3+{n}*y)/((x*y+{n % 5 + 1})*(x-y)*z^{n % 2})" for n in range(COUNT)]
TABLE = "{" + ", ".join(ENTRIES) + "}"


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Counts the calls to programs, which workers make."""
    log = tmp_path / "calls"
    log.touch()

    def count(owner, name):
        real = getattr(owner, name)

        def counted(*arguments):
            with log.open("a") as file:
                file.write(".")
            return real(*arguments)

        monkeypatch.setattr(owner, name, counted)

    for owner, name in (LocalRunner, "run"), (ContainerRunner, "run"), (Session, "exchange"):
        count(owner, name)
    return lambda: len(log.read_text())


@pytest.mark.parametrize(
    "runner", ["local", pytest.param("container", marks=pytest.mark.container)]
)
@pytest.mark.parametrize("program", PROGRAMS)
def test_few_calls_give_the_same_text(cli, calls, request, program, runner):
    request.getfixturevalue("docker_host") if runner == "container" else need_engine(program)
    run = cli("apart", "-e", TABLE, "--engine", program, "--runner", runner, "--no-cache", "-j", 1)
    assert 0 < calls() < COUNT / 3
    assert run[:2] == (0, cli("apart", "-e", TABLE, "--engine", "flint").out)


def test_the_leinartas_steps_share_calls_too(cli, calls, singular):
    words = ["--method", "leinartas", "--engine", singular, "-j", 1]
    run = cli("apart", "-e", TABLE, *words)
    assert 0 < calls() < COUNT / 3
    assert run.out.split(", ")[77] == cli("apart", "-e", ENTRIES[77], *words).out.strip()


@pytest.mark.slow
def test_a_hopeless_entry_in_a_batch_fails_alone(cli, singular, monkeypatch):
    monkeypatch.setitem(batching._SECONDS, "local", 0.5)
    get_engine.cache_clear()
    get_singular.cache_clear()
    listed = (EXAMPLES / "denominators-15.m").read_text().strip("{}\n")
    hopeless = f"1/(({listed.replace(',', ')*(')}))"
    table = "{" + ", ".join([*ENTRIES[:20], hopeless, *ENTRIES[20:]]) + "}"
    run = cli("apart", "-e", table, "--engine", singular, "--timeout", 3, "-j", 1)
    assert (run.status, run.err.count("timed out")) == (1, 1)
    assert run.out.replace(f"{hopeless}, ", "") == cli("apart", "-e", TABLE).out
