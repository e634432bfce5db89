from mclique_gpu.cli import main

main()
