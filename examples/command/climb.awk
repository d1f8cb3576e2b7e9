# Hill climbing on random weightings of earliness and tardiness, with every job as early as it can be.
# Usage: awk -f climb.awk INSTANCE seed=S evaluations=K restarts=R reach=D

NR == 1 { n = $1; next }
{ job = NR - 1; p[job] = $1; r[job] = $2; d[job] = $3; alpha[job] = $4; beta[job] = $5; order[job] = job }

function pick(count) { return 1 + int(rand() * count) % count }

function swap(i, j,    job) { job = order[i]; order[i] = order[j]; order[j] = job }

# Sets E and T for the current order, and returns their weighted sum.
function evaluate(weight,    i, job, clock) {
    E = T = 0
    for (i = 1; i <= n; i++) {
        job = order[i]
        clock = (clock > r[job] ? clock : r[job]) + p[job]
        if (clock < d[job]) E += alpha[job] * (d[job] - clock)
        else T += beta[job] * (clock - d[job])
    }
    spent++
    return weight * E + (1 - weight) * T
}

function climb(weight, limit,    best, cost, i, j) {
    best = evaluate(weight)
    printf "%.0f %.0f\n", E, T
    while (spent < limit) {
        i = pick(n)
        j = 1 + (i - 1 + pick(reach)) % n
        swap(i, j)
        cost = evaluate(weight)
        if (cost < best) { best = cost; printf "%.0f %.0f\n", E, T }
        else swap(i, j)
    }
}

END {
    srand(seed)
    for (start = 1; start <= restarts; start++) climb(rand(), int(evaluations * start / restarts))
    print "# evaluations:", spent
}
