# Runs irace in the current folder, asking the parent process for each score on standard input and output.
# Arguments: instances, runs, seed.
suppressPackageStartupMessages(library(irace))
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
answers <- file("stdin", "r")
parameters <- readParameters("parameters.txt")

say <- function(..., configuration) {
  values <- vapply(configuration[parameters$names], as.character, "")
  cat(..., paste0(parameters$names, "=", values), "\n")
  flush(stdout())
}

scenario <- list(
  targetRunner = function(experiment, scenario) {
    say("\n@run", experiment$instance, experiment$seed, configuration = experiment$configuration)
    list(cost = as.numeric(readLines(answers, n = 1)))
  },
  instances = seq_len(arguments[1]),
  maxExperiments = arguments[2],
  seed = arguments[3],
  configurationsFile = "start.txt",
  forbiddenFile = if (file.size("forbidden.txt") > 0) "forbidden.txt" else "",
  logFile = ""
)
say("\n@best", configuration = irace(scenario, parameters)[1, ])
