# A portal frame as an engineer would leave it: recorders, a log, gravity, and a motion of its own.
wipe all
model BasicBuilder -ndm 2 -ndf 3
source parts/sizes.tcl
node 1 0 0; node 2 $span 0
node 3 0 $height -mass $mass 0 0; node 4 $span $height -mass $mass 0 0
fix 1 1 1 1; fix 2 1 1 1
uniaxialMaterial Steel01 1 355e3 210e6 0.01
section fiberSec 1 {
    patch quadr 1 8 1 -0.1 -0.03 0.1 -0.03 0.1 0.03 -0.1 0.03
}
geomTransf PDelta 1
element nonlinearBeamColumn 1 1 3 5 1 1
element forceBeamColumn 2 2 4 1 "Lobatto 1 5"
element elasticBeamColumn 3 3 4 0.02 210e6 4e-4 1
file mkdir results
recorder Node -file results/roof.out -node 3 -dof 1 disp
set log [open log.txt w]; puts $log "ran"; close $log
pattern Plain 1 Linear {
    foreach node {3 4} { load $node 0 [expr {-9.81 * $mass}] 0 }
}
constraints Plain; numberer RCM; system BandGeneral; test NormDispIncr 1e-8 20
algorithm Newton; integrator LoadControl 0.1; analysis Static; analyze 10
loadConst -time 0
pattern UniformExcitation 2 1 -accel "Series -dt 0.01 -filePath missing.txt -factor 9.81"
rayleigh [expr {0.1 * sqrt([lindex [eigen 1] 0])}] 0 0 0
wipeAnalysis; integrator Newmark 0.5 0.25; analysis Transient
while {1} { analyze 1 0.01 }
