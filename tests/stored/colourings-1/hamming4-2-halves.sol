c mclique-gpu: auto, seed 1; weight 4.0, optimal
s cqu 8
v 1
v 4
v 6
v 7
v 10
v 11
v 13
v 16
