c mclique-gpu: exact, seed 1; weight 812, optimal
s cqu 8
v 3
v 5
v 6
v 7
v 12
v 15
v 18
v 20
