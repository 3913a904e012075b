// The "Copy link" button. Only the browser knows the address by which it reached the server.

/** @type {(query: string) => void} */
let follow = () => {};
// A new film brings its own link, which spares the server this button after every move.
addEventListener("film-link", (event) => follow(/** @type {CustomEvent} */ (event).detail));

/** @param {{data: {query: string, follows: boolean}, parentElement: ParentNode}} component */
export default function ({ data, parentElement }) {
  const button =
    parentElement.querySelector("button") ??
    parentElement.appendChild(document.createElement("button"));
  const { dataset } = button;
  /** @param {string} query */
  const offer = (query) => (dataset.link = `${location.origin}${location.pathname}?${query}`);
  // A change of theme comes here too, with a query that a player may have replaced since.
  if (dataset.given !== data.query) offer((dataset.given = data.query));
  if (data.follows) follow = offer;
  dataset.testid = "copy-link";
  button.textContent = "Copy link";
  button.title = "A link that spells out every setting, and opens exactly this";
  button.ariaLive = "polite";
  button.onclick = async () => {
    const link = dataset.link ?? "";
    if (!(await copy(link))) return void window.prompt("Copy this link:", link);
    button.focus();
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy link"), 1500);
  };
}

/** @param {string} text */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A classroom server has no HTTPS, and so no navigator.clipboard.
    const field = document.body.appendChild(document.createElement("textarea"));
    field.style.cssText = "position: fixed; opacity: 0";
    field.value = text;
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    return copied;
  }
}
