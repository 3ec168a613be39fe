set span 6.0
set height 3.5
set mass 15.0
