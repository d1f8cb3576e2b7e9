# Runs irace in the current folder, asking the parent process for each score on standard input and output.
# Arguments: instances, seed, testType, maxExperiments, maxTime, boundMax. A bound above 0 turns capping on.
suppressPackageStartupMessages(library(irace))
stopifnot(packageVersion("irace") >= "4")
arguments <- commandArgs(trailingOnly = TRUE)
numbers <- suppressWarnings(as.integer(arguments))
answers <- file("stdin", "r")
parameters <- readParameters("parameters.txt")

say <- function(..., configuration) {
  values <- vapply(configuration[parameters$names], as.character, "")
  cat(..., paste0(parameters$names, "=", values), "\n")
  flush(stdout())
}

scenario <- list(
  targetRunner = function(experiment, scenario) {
    bound <- if (scenario$capping) experiment$bound else 0
    say("\n@run", experiment$instance, experiment$seed, bound, configuration = experiment$configuration)
    cost <- as.numeric(readLines(answers, n = 1))
    if (scenario$capping) list(cost = cost, time = cost) else list(cost = cost)
  },
  instances = seq_len(numbers[1]),
  seed = numbers[2],
  testType = arguments[3],
  maxExperiments = numbers[4],
  maxTime = numbers[5],
  capping = numbers[6] > 0,
  boundMax = if (numbers[6] > 0) numbers[6],
  configurationsFile = "start.txt",
  parameters = parameters,
  logFile = ""
)
say("\n@best", configuration = irace(scenario)[1, ])
