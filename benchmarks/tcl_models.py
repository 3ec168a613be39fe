"""A Tcl model in the real OpenSees interpreter and in fragdash: its periods, and one run's drift.

Usage: python -m benchmarks.tcl_models OPENSEES SCRIPT FLOORS GRAVITY PGA UNTIL [THEN]

The interpreter gets the script up to the text UNTIL, where its own motion starts, then the Tcl
THEN, and then a plain loop. fragdash gets the script whole.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fragdash.motions import GroundMotion, Parameters, pga, synthesize
from fragdash.simulation import read_script, shake
from fragdash.simulation.views import check

LOOP = """
wipeAnalysis; constraints Transformation; numberer RCM; system UmfPack
test NormDispIncr 1e-8 100; algorithm Newton
loadConst -time 0; integrator LoadControl 0; analysis Static; analyze 1
set found [eigen 2]
proc drifts {} {
    lmap lower [lrange $::floors 0 end-1] upper [lrange $::floors 1 end] {
        set height [expr {[lindex [nodeCoord $upper] end] - [lindex [nodeCoord $lower] end]}]
        expr {100 * ([nodeDisp $upper 1] - [nodeDisp $lower 1]) / $height}
    }
}
set rest [drifts]
timeSeries Path 9001 -dt $step -filePath motion.txt -factor $gravity
pattern UniformExcitation 9001 1 -accel 9001
wipeAnalysis; constraints Transformation; numberer RCM; system UmfPack
test NormDispIncr 1e-8 100; algorithm Newton; integrator Newmark 0.5 0.25; analysis Transient
set peak 0
while {[getTime] < $end} {
    if {[analyze 1 0.005] != 0} { error "no convergence" }
    foreach now [drifts] was $rest { set peak [expr {max($peak, abs($now - $was))}] }
}
puts "RESULT $found $peak"
"""


def in_opensees(program, script, floors, gravity, motion, until, then):
    values = f"set floors {{{' '.join(map(str, floors))}}}; set gravity {gravity}"
    values += f"; set step {motion.dt}; set end {motion.time[-1] + 1}"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(script.parent, folder, dirs_exist_ok=True)
        model = script.read_text(errors="replace").partition(until)[0]
        Path(folder, "cut.tcl").write_text("\n".join([model, then, values, LOOP]))
        np.savetxt(Path(folder, "motion.txt"), motion.acceleration)
        done = subprocess.run([program, "cut.tcl"], cwd=folder, capture_output=True, text=True)
    printed = done.stdout + done.stderr
    if "RESULT" not in printed:
        sys.exit(printed[-600:])
    *eigenvalues, drift = map(float, printed.partition("RESULT")[2].split()[:3])
    return [*(2 * np.pi / np.sqrt(eigenvalues)), drift]


def main(program, script, floors, gravity, level, until, then=""):
    floors, motion = (
        [int(node) for node in floors.split(",")],
        synthesize(Parameters(duration=6, mid_time=3)),
    )
    motion = motion.scaled(float(level) / pga(motion))
    theirs = in_opensees(program, Path(script), floors, gravity, motion, until, then)
    structure = read_script(script, floors, float(gravity))
    ours = [mode.period for mode in check(structure).modes[:2]]
    ours.append(shake(structure, GroundMotion("motion", motion)).peak)
    cells = (f"{a:.5f} / {b:.5f}" for a, b in zip(ours, theirs, strict=True))
    print(f"| {Path(script).name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
