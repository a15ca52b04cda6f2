// The side panel, which holds a row's details, the template's offers or the list of problems.

import { $ } from "./dom.js";

export class Panel {
  query = null; // What the server is asked for the present content, if it comes from there.
  #turn = 0;

  constructor(url, onLoad) {
    Object.assign(this, { url, onLoad, element: $("#panel"), content: $("#panel-content") });
  }

  show(name, ...nodes) {
    this.#turn++;
    if (this.element.hidden) this.opener = document.activeElement;
    Object.assign(this, { name, query: null });
    this.content.replaceChildren(...nodes);
    this.element.hidden = false;
  }

  async load(query, { focus = true } = {}) {
    const turn = ++this.#turn;
    const response = await fetch(`${this.url}?${new URLSearchParams(query)}`, { redirect: "manual" }).catch(() => null);
    const html = response?.ok && (await response.text());
    if (turn !== this.#turn) return;
    if (response?.status === 404) return this.close();
    const scroll = focus ? 0 : this.element.scrollTop;
    const filter = focus ? "" : $("[data-filter-offers]", this.content)?.value;
    const inside = this.element.contains(document.activeElement);
    this.show("loaded", "This needs the server, which does not answer.");
    if (!html) return;
    this.query = query;
    this.content.innerHTML = html;
    this.onLoad(this.content, filter);
    this.element.scrollTop = scroll;
    if (focus || inside) ($("[data-filter-offers]", this.content) ?? this.element).focus({ preventScroll: true });
  }

  reload() {
    return this.query && this.load(this.query, { focus: false });
  }

  close() {
    this.show(null);
    this.element.hidden = true;
    this.opener?.focus();
  }
}
