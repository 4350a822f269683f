// Making elements. A string only ever becomes a text node or the value of an attribute.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function complete(node, children) {
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else if (name === 'style') Object.assign(node.style, value);
    else if (value || value === 0) node.setAttribute(name, value === true ? '' : value);
  }
  node.append(...present(children));
  return node;
}

// el('a.one.two', {href, click}, children...): the attributes may be left out.
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const node = document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  return complete(node, children);
}

export const svg = (tag, ...children) =>
  complete(document.createElementNS('http://www.w3.org/2000/svg', tag), children);

export const fill = (node, ...children) => node.replaceChildren(...present(children));
