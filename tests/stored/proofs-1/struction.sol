c mclique-gpu: exact, seed 1; weight 34, optimal
s mis 17
v 5
v 6
v 10
v 11
v 12
v 13
v 14
v 17
v 18
v 19
v 25
v 27
v 30
v 31
v 33
v 35
v 37
