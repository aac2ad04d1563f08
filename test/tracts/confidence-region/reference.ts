/**
 * Python for the upper tail of a weighted sum of chi-squared values, by Ruben's mixture of
 * chi-squared laws. Its terms are all positive, so it stays accurate far in the tail, and it has
 * nothing in common with the library's contour integral.
 */
export const WEIGHTED_TAIL = `
from scipy import optimize, stats
def weighted_tail(value, weights):
    least = weights.min()
    decay = 1 - least / weights
    mixture = [np.sqrt(least / weights).prod()]
    sums = np.zeros(len(weights))
    # The mixture falls as decay.max() ** k, so about exp(-80) of it is left out.
    for k in range(1, int(80 * weights.max() / least)):
        sums = decay * (sums + mixture[-1])
        mixture.append(sums.sum() / (2 * k))
    return stats.chi2.sf(value / least, len(weights) + 2 * np.arange(len(mixture))) @ mixture
`;
