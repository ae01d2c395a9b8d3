"""A save keeps the links to a checkpoint, and who may read it."""

import errno
import fcntl
import os
import shutil
import struct
import unittest
from pathlib import Path

from harness import ENDLESS, GRID_TOOL, TOOL, RunCase

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
STRANGER, OTHER_GROUP = 54321, 54322
# The owner may read and write, and one more user may read: tags, rights and ids as Linux has them.
ONE_READER = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 4, STRANGER, 4, 0, -1, 16, 4, -1,
                         32, 0, -1)


def mode(path):
    return path.stat().st_mode & 0o7777


class Replace(RunCase):
    def setUp(self):
        super().setUp()
        self.draft = Path(f"{self.file}.kiteopt-new")

    def save(self, command=GRID_TOOL, code=3, umask=0o022, **options):
        self.solve(*command, *self.saving, "--time-limit", "0", code=code, umask=umask, **options)

    def test_a_chain_of_relative_links_stays(self):
        (self.folder / "disk/deep").mkdir(parents=True)
        (self.folder / "short").symlink_to("disk/deep")
        (self.folder / "short/link").symlink_to("../real")
        self.file.symlink_to("short/link")
        real = self.folder / "disk/real"
        self.save()
        first = real.read_bytes()
        self.solve(*GRID_TOOL, *self.saving)
        self.assertNotEqual(real.read_bytes(), first)
        self.assertEqual(self.file.resolve(), real.resolve())
        self.assertEqual(sorted(os.listdir(real.parent)), ["deep", "real"])

    def test_a_link_that_leads_nowhere_is_refused(self):
        for target, why in (self.file, "symbolic links"), ("none/file", "No such file"):
            self.file.symlink_to(target)
            self.save(code=2)
            self.assertIn(why, self.errors)
            self.assertEqual(os.readlink(self.file), str(target))
            self.file.unlink()

    def test_the_mode_stays(self):
        self.save(umask=0o027)
        self.assertEqual(mode(self.file), 0o640)
        for wanted in 0o600, 0o664, 0o400:
            self.file.chmod(wanted)
            self.save()
            self.assertEqual(mode(self.file), wanted)

    def test_a_draft_is_as_private_as_the_file(self):
        self.save(ENDLESS.command(TOOL))
        self.file.chmod(0o600)
        self.start(*ENDLESS.command(TOOL), *self.saving, "--checkpoint-interval", "0", umask=0)
        modes = []

        def has_seen_enough():
            try:
                modes.append(mode(self.draft))
            except FileNotFoundError:
                pass
            return len(modes) >= 20
        self.wait_until(has_seen_enough)
        self.assertEqual(set(modes), {0o600})

    def test_an_old_draft_is_left_while_it_is_locked_and_never_written(self):
        self.draft.write_text("old")
        with self.draft.open() as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            self.save(code=2)
            self.assertIn("another run is writing it", self.errors)
            fcntl.flock(held, fcntl.LOCK_UN)
            self.save()
            self.assertEqual(held.read(), "old")
        self.assertEqual(os.listdir(self.folder), [self.file.name])

    def test_the_access_list_is_that_of_the_file(self):
        self.save()
        self.file.chmod(0o640)
        try:
            os.setxattr(self.folder, DEFAULT, ONE_READER)
        except OSError as error:
            self.assertEqual(error.errno, errno.ENOTSUP)
            self.skipTest("this file system has no access control lists")
        self.save()
        self.assertNotIn(ACCESS, os.listxattr(self.file))
        os.removexattr(self.folder, DEFAULT)
        os.setxattr(self.file, ACCESS, ONE_READER)
        self.save()
        self.assertEqual(os.getxattr(self.file, ACCESS), ONE_READER)

    def test_owner_and_group_stay_where_they_may(self):
        is_root = os.geteuid() == 0
        ids = ((STRANGER, OTHER_GROUP) if is_root
               else (os.geteuid(), max({os.getegid(), *os.getgroups()})))
        # Another user may have no way into the build folder.
        command = [shutil.copy(TOOL, self.folder), "solve", shutil.copy(ENDLESS.file, self.folder)]
        self.save(command)
        os.chown(self.file, *ids)
        self.file.chmod(0o640)
        self.save(command)
        self.assertEqual((self.file.stat().st_uid, self.file.stat().st_gid), ids)
        self.assertEqual(mode(self.file), 0o640)
        if is_root:
            for path in self.folder, command[0], command[2]:
                os.chown(path, STRANGER, STRANGER)
            self.save(command, user=STRANGER, group=STRANGER, extra_groups=[])
            self.assertEqual((self.file.stat().st_gid, mode(self.file)), (STRANGER, 0o600))


if __name__ == "__main__":
    unittest.main()
