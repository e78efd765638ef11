from nsga_core.cli import main

main()
