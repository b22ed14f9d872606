function waterfall({ before, monitored, after, digits, lastStep }, height) {
  const width = 420, pitch = width / 5, bar = 52, floor = height - 16;
  const levels = [[t("Before"), before], [t("Monitored"), monitored], [t("After"), after]];
  const scale = (floor - 15) / (Math.max(before, monitored, after) || 1);
  const title = t("Waterfall: {levels}", { levels: levels.map(([name, value]) => `${name} ${figure(value, digits)}`).join(", ") });
  const chart = shape("svg", { class: "waterfall", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });

  function column(index, low, high, kind, label, name) {
    const x = (index + 0.5) * pitch, tall = Math.max((high - low) * scale, 0.8), y = floor - low * scale - tall;
    chart.append(shape("g", { class: kind },
      shape("rect", { x: x - bar / 2, y, width: bar, height: tall }),
      shape("text", { x, y: y - 4, class: "amount" }, label),
      shape("text", { x, y: floor + 12, class: "caption" }, name)));
  }

  levels.forEach(([name, value], index) => {
    if (index) {
      const previous = levels[index - 1][1];
      const change = isClose(value, previous, 1e-13) ? 0 : value - previous;
      for (const [offset, level] of [[-2, previous], [-1, value]]) {
        const x = (2 * index + offset + 0.5) * pitch + bar / 2;
        chart.append(shape("path", { class: "link", d: `M${x},${floor - level * scale}h${pitch - bar}` }));
      }
      column(2 * index - 1, Math.min(previous, value), Math.max(previous, value), change > 0 ? "harm" : "benefit",
        (change > 0 ? "+" : "") + figure(change), index === 1 ? t("Monitors catch") : lastStep);
    }
    column(2 * index, 0, value, index === 1 ? "total between" : "total", figure(value, digits), name);
  });
  chart.append(shape("path", { d: `M0,${floor}h${width}` }));
  return chart;
}
