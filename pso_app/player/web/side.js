// What stands beside the landscape: the charts, in their tabs.

import { element, part } from "./canvas.js";
import { Chart } from "./chart.js";
import { actionButtons } from "./controls.js";
import { SAMPLES } from "./run.js";
import { SamplesChart } from "./samples.js";

/** @typedef {import("./canvas.js").Look} Look */

export class Side {
  /** @type {(Chart | SamplesChart)[]} */
  charts = [];

  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.tab = player.wishes.tab;
  }

  load() {
    const { root, film } = this.player;
    const tabs = part(root, "tabs");
    if (tabs.textContent !== film.tabs.join(""))
      tabs.replaceChildren(...film.tabs.map((name) => element("button", "", name)));
    tabs.hidden = film.tabs.length < 2;
    part(root, "side").hidden = !film.tabs.length;
    tabs.querySelectorAll("button").forEach((button, index) => {
      button.onclick = () => {
        this.player.wish({ tab: film.tabs[index] });
        this.open(film.tabs[index]);
      };
    });
    this.open(film.tabs.includes(this.tab) ? this.tab : film.tabs[0]);
  }

  /** @param {string} tab */
  open(tab) {
    const { player } = this;
    const { root, film, lanes } = player;
    const spare = tab === this.tab ? this.charts.filter((chart) => chart instanceof Chart) : [];
    this.tab = tab;
    for (const button of part(root, "tabs").children)
      button.ariaPressed = String(button.textContent === tab);
    for (const lane of lanes) lane.lit = null;
    const play = film.changeable ? player.playSeed.bind(player) : null;
    this.charts =
      tab === SAMPLES
        ? lanes.map((lane) => new SamplesChart(lane, () => player.refresh()))
        : film.panels
            .filter((panel) => panel.tab === tab)
            .map((panel, index) => new Chart(panel, play, spare[index]));
    part(root, "charts").replaceChildren(...this.charts.map((chart) => chart.element));
    actionButtons(player, part(root, "tab-actions"), tab);
    player.opened();
  }

  /** @param {Look} look */
  measure(look) {
    for (const chart of this.charts) chart.drawBack(look);
  }

  /** @param {Look} look */
  draw(look) {
    const steps = this.player.lanes.map(({ step }) => step);
    for (const chart of this.charts) chart.drawFront(look, steps);
  }
}
