"""Plain OpenSees scripts, in Tcl or Python, which were not written for fragdash."""
