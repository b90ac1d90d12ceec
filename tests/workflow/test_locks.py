import errno
import fcntl
import os
import socket

import pytest

from epireach.workflow.folder import claim_folder, clear_dead_lock


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP], ids=errno.errorcode.get)
def test_a_file_system_with_no_locks_leaves_the_folder_to_snakemakes_own(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.chdir(tmp_path)
    (locks := tmp_path / ".snakemake" / "locks").mkdir(parents=True)
    claim_folder()
    owner = tmp_path / ".snakemake" / "epireach.host"
    assert not owner.exists()
    owner.write_text(socket.gethostname())
    clear_dead_lock()
    assert locks.exists()  # nothing shows that its run is dead
