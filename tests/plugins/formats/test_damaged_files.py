import pytest

import damage


@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(damage, "MEGABYTES", None)  # Other tests may have grown this process.
    refused = list(damage.trials(range(1500), tmp_path / "files"))
    assert 100 < refused.count(False) < refused.count(True)
