# OpenSees's Tcl commands, on top of ::fragdash::call, which hands one to OpenSeesPy.

proc ::fragdash::run {name args} {
    lassign [::fragdash::call $name {*}$args] succeeded value
    if {!$succeeded} { return -code error $value }
    return $value
}

# A command whose last word may be a block of further commands.
proc ::fragdash::with_block {has_block name words} {
    if {!$has_block} { return [run $name {*}$words] }
    run $name {*}[lrange $words 0 end-1]
    uplevel 2 [lindex $words end]
}

proc pattern {args} {
    set has_block [expr {[lindex $args 0] ne "UniformExcitation" && [llength $args] > 2}]
    ::fragdash::with_block $has_block pattern $args
}

proc section {args} {
    ::fragdash::with_block [expr {[lindex $args 0] in {Fiber fiberSec NDFiber}}] section $args
}

# Tcl has a load of its own, for packages.
rename load ::fragdash::load_package
proc load {first args} {
    if {[string is integer -strict $first]} { return [::fragdash::run load $first {*}$args] }
    uplevel 1 [list ::fragdash::load_package $first {*}$args]
}

rename cd ::fragdash::cd
proc cd {folder} { ::fragdash::cd [::fragdash::redirected $folder] }

proc pset {name value} { uplevel 1 [list set $name $value] }
proc exit {args} { ::fragdash::run exit }
proc quit {args} { ::fragdash::run exit }

# These only print or draw.
foreach name {print prp vup vpn vrp viewWindow plane projection fill port display video setPrecision setMaxOpenFiles defaultUnits} {
    proc $name {args} {}
}
unset name

proc ::fragdash::note_file {command operation} {
    ::fragdash::opened [file normalize [lindex $command [expr {[lindex $command 1] eq "-encoding" ? 3 : 1}]]]
}
trace add execution source enter ::fragdash::note_file
trace add execution open enter ::fragdash::note_file
