c mclique-gpu: exact, seed 1; weight 13, optimal
s cqu 13
v 1
v 2
v 4
v 5
v 7
v 10
v 11
v 12
v 13
v 14
v 19
v 25
v 28
