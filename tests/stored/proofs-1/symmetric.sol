c mclique-gpu: exact, seed 1; weight 6, optimal
s cqu 6
v 28
v 32
v 33
v 34
v 39
v 42
