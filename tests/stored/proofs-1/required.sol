c mclique-gpu: exact, seed 1; weight 6, optimal
s cqu 6
v 3
v 5
v 8
v 15
v 21
v 22
