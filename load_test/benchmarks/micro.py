"""The ring, the link's codecs and the store by themselves, under JMH."""

import json
import subprocess

from harness.processes import Failure, process_group
from harness.report import Rows, progress
from harness.rounds import Plan
from loads.jvm import java


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        results = processes.folder / "jmh.json"
        options = f"-bm avgt -tu ns -f 1 -foe true -wi 2 -w 1 -i {plan.rounds} -r 1"
        command = java("org.openjdk.jmh.Main", *options.split())
        progress("running JMH")
        run = subprocess.run(
            [*command, "-rf", "json", "-rff", str(results)],
            capture_output=True,
            text=True,
        )
        if run.returncode:
            raise Failure(f"JMH failed:\n{run.stdout}{run.stderr}")
        for result in json.loads(results.read_text()):
            yield {
                "benchmark": f"`{'.'.join(result['benchmark'].split('.')[-2:])}`",
                "time": f"{result['primaryMetric']['score']:,.0f} ns",
            }
