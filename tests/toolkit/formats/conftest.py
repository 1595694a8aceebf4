from pathlib import Path

import pytest

import wsnlife


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file."""

    def saved(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


@pytest.fixture
def read(saved):
    return lambda content, **options: wsnlife.read(saved(content), **options)


@pytest.fixture
def refusal(read):
    """The message with which a file is refused, after its name."""

    def refusal(content, **options):
        with pytest.raises(wsnlife.InputError) as caught:
            read(content, **options)
        place, _, message = str(caught.value).partition(": ")
        assert place.endswith("input.txt")
        assert message.isprintable()
        return message

    return refusal
