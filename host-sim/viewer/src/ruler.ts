// Measures between two points, which either view may supply.
import type { Triple } from "./data";
import { element } from "./dom";
import { page } from "./shown";

export class Ruler {
  isOn = false;
  points: Triple[] = [];

  constructor(private readonly onChange: () => void) {
    const button = element("#measure");
    button.addEventListener("click", () => {
      this.isOn = button.classList.toggle("on");
      this.points = [];
      this.show();
    });
  }

  add(point: Triple): void {
    this.points = this.points.length === 1 ? [...this.points, point] : [point];
    this.show();
  }

  private show(): void {
    element("#measured").textContent = this.isOn ? this.describe() : "";
    this.onChange();
  }

  private describe(): string {
    if (this.points.length < 2) return `Click the ${this.points.length ? "second" : "first"} point`;
    const [from, to] = this.points;
    const [x, y, z] = to.map((value, axis) => Math.abs(value - from[axis]));
    const diameters = this.points.map((point) => 2 * Math.hypot(point[0], point[1]));
    const across: [string, number][] = page.report.machine === "lathe" ? [["ΔØ ", Math.abs(diameters[1] - diameters[0])]] : [["ΔX ", x], ["ΔY ", y]];
    const figures: [string, number][] = [["", Math.hypot(x, y, z)], ...across, ["ΔZ ", z]];
    return figures.map(([name, value]) => name + value.toFixed(3)).join("  ·  ");
  }
}
