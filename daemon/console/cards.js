// What several pages show of a card.

import { API, get, path } from './api.js';
import { fill, h } from './dom.js';
import { reasonText } from './format.js';
import { icon } from './icons.js';
import { badge, errorNotice } from './widgets.js';

const TYPING_PAUSE_MS = 150;

/** @param {{id: string, name: string | null}} card */
export function nameOf(card) {
    return card.name || `Card ${card.id}`;
}

/** @param {Card} card @returns {Tone} */
export function toneOf(card) {
    if (card.valid) return 'good';
    return ['unverified', 'list_stale', 'no_key'].includes(card.reason) ? 'warn' : 'bad';
}

/** @param {Card} card */
export function standingBadge(card) {
    if (card.reason !== 'suspended') return badge(toneOf(card), reasonText(card.reason));
    return badge('bad', card.retired ? 'Replaced' : card.lost ? 'Lost or stolen' : 'Suspended');
}

/** @param {Pick<Card, 'id' | 'name' | 'has_picture'> | null} card */
export function portrait(card) {
    if (!card || !card.has_picture) return h('div', 'portrait', icon('person'), h('span', '', 'No picture'));
    return h('img', {
        class: 'portrait',
        alt: `Picture of ${nameOf(card)}`,
        src: API + path`/cards/${card.id}/picture`,
    });
}

/**
 * Searches as a person types into `controls`. One request is out at a time, and only the last is drawn.
 * @param {HTMLElement} controls @param {HTMLElement} results @param {() => Query} wanted
 * @param {(found: {cards: Card[], total: number, next: string | null}, query: Query) => void} draw
 */
export function searchAsTyped(controls, results, wanted, draw) {
    let timer = 0;
    const search = async () => {
        if (results.hasAttribute('aria-busy')) return;
        clearTimeout(timer); // or the same would be drawn twice, and a selection lost
        const query = wanted();
        results.setAttribute('aria-busy', 'true');
        const found = await get('/cards', query).catch((error) => fill(results, errorNotice(error)));
        results.removeAttribute('aria-busy');
        if (JSON.stringify(query) !== JSON.stringify(wanted())) await search();
        else if (found) draw(found, query);
    };
    controls.addEventListener('input', () => {
        clearTimeout(timer);
        timer = setTimeout(search, TYPING_PAUSE_MS);
    });
    return search();
}

/** @param {string} value */
export function searchBox(value) {
    const attributes = { type: 'search', name: 'search', value, autocomplete: 'off', spellcheck: 'false' };
    const input = h('input', {
        ...attributes,
        'aria-label': 'Search',
        placeholder: 'Name, employer or card number',
    });
    return { input, box: h('div', 'search', icon('search'), input) };
}
