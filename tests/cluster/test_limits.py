"""The driver in a container, shown by a folder that is laid out as /proc and /sys are."""

import os
import runpy
from pathlib import Path
from unittest import mock

from support import CliTest

DRIVER = runpy.run_path(str(Path(__file__).resolve().parents[2] / "src/cluster/wordhuff-cluster"))
MIB = 1 << 20


class Limits(CliTest):
    def plan(self, listing, files):
        """The workers and each one's MiB for packing, on a machine with 64 cores and 256 GiB."""
        self.write("proc/self/cgroup", listing)
        for name, value in files.items():
            self.write(f"sys/fs/cgroup/{name}", f"{value}\n")
        machine = {"SC_PHYS_PAGES": 256 << 18, "SC_PAGESIZE": 4096}
        with (mock.patch.object(os, "sched_getaffinity", return_value=range(64)),
              mock.patch.object(os, "sysconf", machine.get)):
            workers = DRIVER["default_workers"](self.folder)
            return workers, DRIVER["memory_share"](workers, self.folder) // MIB

    def test_no_limits(self):
        self.assertEqual(self.plan("nonsense\n", {}), (64, 1024))
        self.assertEqual(self.plan("0::/\n", {"cpu.max": "max 100000", "memory.max": "max"}),
                         (64, 1024))

    def test_the_lowest_of_nested_groups_in_version_2(self):
        self.assertEqual(self.plan("0::/a/b\n", {
            "a/cpu.max": "350000 100000", "a/b/cpu.max": "800000 100000", "a/memory.max": "max",
            "a/b/memory.high": 2048 * MIB, "a/c/memory.max": 1}), (4, 256))

    def test_version_1_with_only_the_containers_part_mounted(self):
        self.assertEqual(self.plan("4:memory:/docker/x/job\n3:cpu,cpuacct:/docker/x\n0::/\n", {
            "cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 50000,
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/job/memory.limit_in_bytes": 1024 * MIB}), (2, 256))

    def test_little_memory_means_fewer_workers(self):
        self.assertEqual(self.plan("0::/\n", {"memory.max": 768 * MIB}), (3, 128))
        self.assertEqual(self.plan("0::/\n", {"memory.max": 100 * MIB}), (1, 64))
