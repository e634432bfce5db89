c mclique-gpu: exact, seed 1; weight 0, not proven optimal, bound 9
s cqu 0
