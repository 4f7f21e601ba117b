from funanmart.cli import main

main()
