// The value of a Formula of model/what_if.py. `chanceOf` gives the four numbers of each of its events.
function evaluate([events, constants, steps, root], chanceOf, perHour) {
  const edges = 2 * (events.length + constants.length + steps.length);
  const chance = new Float64Array(edges);
  const rate = new Float64Array(edges);
  let next = 0;
  for (const slot of [...events.map(chanceOf), ...constants]) {
    [chance[next], chance[next + 1], rate[next], rate[next + 1]] = slot;
    next += 2;
  }
  for (const [yes, then, otherwise] of steps) {
    const no = yes ^ 1;
    for (let negated = 0; negated < 2; negated++, next++) {
      const high = then ^ negated;
      const low = otherwise ^ negated;
      chance[next] = chance[yes] * chance[high] + chance[no] * chance[low];
      rate[next] = chance[yes] * rate[high] + rate[yes] * chance[high] + (chance[no] * rate[low] + rate[no] * chance[low]);
    }
  }
  return (perHour ? rate : chance)[root];
}

function ofProbability(probability) {
  return [probability, 1 - probability, 0, 0];
}

function ofRate(rate, perHour, hours) {
  return perHour ? [0, 1, rate, -rate] : [-Math.expm1(-rate * hours), Math.exp(-rate * hours), 0, 0];
}
