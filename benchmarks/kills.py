"""Kill the whole installation at random moments, and look for confirmed work that is lost or doubled.

    python benchmarks/kills.py

Three scripts import sales, record movements and receive orders, without a pause. Every process of
`funanmart serve` then gets SIGKILL, and it is started again on the same data. Exits with an error if the
audit at the end finds anything.
"""

import argparse
import random
import sqlite3
import subprocess
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import psutil
import requests
from kill_scripts import Api, Deliveries, Imports, Movements
from serving import FUNANMART, environment, serving

LONGEST_RUN_SECONDS = 3
SETTINGS = {"FUNANMART_JOB_SILENCE_SECONDS": "3"}  # so that a killed step is taken up again soon
FAULTS = ("Lost", "Doubled", "Wrong")
Script = Imports | Movements | Deliveries


def keep_writing(script: Script, api: Api, killed: threading.Event) -> None:
    try:
        while not killed.is_set():
            script.step(api)
    except requests.RequestException:
        if not killed.is_set():
            raise


def write_until_killed(scripts: list[Script], url: str, token: str, pid: int, seconds: float) -> None:
    killed, server = threading.Event(), psutil.Process(pid)
    with ThreadPoolExecutor(len(scripts)) as pool:
        running = [pool.submit(keep_writing, script, Api(url, token), killed) for script in scripts]
        time.sleep(seconds)
        family = [server, *server.children(recursive=True)]
        killed.set()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for script in running:
            script.result()


def measure(data_dir: Path, kills: int, seed: int) -> dict[str, Counter[str]]:
    add_shop = [*FUNANMART, "manage", "add_shop", "Toko Maju", "--owner", "sari"]
    token = subprocess.check_output(add_shop, env=environment(data_dir), text=True).split()[-1]
    imports, moments, interrupted = Imports(), random.Random(seed), 0
    scripts: list[Script] = [imports, Movements(), Deliveries()]
    for number in range(kills):
        with serving(data_dir, **SETTINGS) as (visitor, pid):
            api = Api(visitor.base_url, token)
            for code in (*Movements.CODES, *Deliveries.CODES) if number == 0 else ():
                api.post("products/", code=code, name=code)
            imports.finish(api)
            write_until_killed(scripts, visitor.base_url, token, pid, moments.uniform(0, LONGEST_RUN_SECONDS))
        interrupted += imports.is_confirmed and not imports.is_imported
        print(f"Killed {number + 1} of {kills}", flush=True)
    print(f"Kills while a confirmed file was awaited: {interrupted}.")
    with serving(data_dir, **SETTINGS) as (visitor, _):
        api = Api(visitor.base_url, token)
        imports.finish(api)
        tallies = {kind: tally for script in scripts for kind, tally in script.audits(api).items()}
        print(f"Problems that the shop reports: {api.call('GET', 'status/')['problems']}")
    with closing(sqlite3.connect(data_dir / "funanmart.sqlite3")) as database:
        if (found := database.execute("PRAGMA integrity_check").fetchall()) != [("ok",)]:
            raise SystemExit(f"The database is damaged: {found}")
    return tallies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tallies = measure(Path(folder, "data"), options.kills, options.seed)
    columns = ("Confirmed", "Unanswered", *FAULTS)
    print(f"\n| Writes | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for kind, tally in tallies.items():
        print(f"| {kind} | {' | '.join(f'{tally[column]:,}' for column in columns)} |")
    if any(tally[fault] for tally in tallies.values() for fault in FAULTS):
        raise SystemExit("The audit found a fault.")


if __name__ == "__main__":
    main()
