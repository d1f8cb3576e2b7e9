"""What a study is: its file, its solvers and its instances, all checked before any run."""
