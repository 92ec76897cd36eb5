"""Runs a command with ROSTER_TEST_DATABASE_URL set to a PostgreSQL 15 that lasts as long."""

import os
import subprocess
import sys
from contextlib import closing

from tests.drills.programs import Cluster, own_folder

if __name__ == "__main__":
    with own_folder() as folder, closing(Cluster(folder)) as cluster:
        cluster.create()
        print("PostgreSQL", cluster.sql("SHOW server_version"), flush=True)
        environment = os.environ | {"ROSTER_TEST_DATABASE_URL": cluster.url}
        sys.exit(subprocess.run(sys.argv[1:], env=environment).returncode)
