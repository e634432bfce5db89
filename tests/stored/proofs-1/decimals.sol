c mclique-gpu: exact, seed 1; weight 5.318354281669269, optimal
s cqu 8
v 1
v 2
v 5
v 7
v 13
v 15
v 17
v 18
