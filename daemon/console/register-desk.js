// The cards that are in the readers of the enrollment desks.

import { messageOf, path, post } from './api.js';
import { nameOf, portrait } from './cards.js';
import { fill, h, refresh } from './dom.js';
import { reasonText } from './format.js';
import { poll, repeat } from './live.js';
import { checkList, confirmation } from './register-form.js';
import { notice, panel } from './widgets.js';

const POLL_PAUSE_MS = 800;
const RAN_OUT = 'The 2 minutes are over. Take the card out and put it in again: what you typed stays.';

/** @param {DeskOffer} card */
function face(card) {
    const picture = card.picture
        ? h('img', { class: 'portrait', alt: `Picture of ${nameOf(card)}`, src: card.picture })
        : portrait(null);
    const words = h('div', 'stack', h('h2', '', nameOf(card)), h('p', '', 'Is this the person before you?'));
    return h('section', 'panel profile', picture, words);
}

/** One desk. Its form is drawn once for a card, so that a poll never takes away what was typed. */
class DeskView {
    /** @param {string} name */
    constructor(name) {
        this.name = name;
        this.state = h('div', { role: 'status' });
        this.work = h('div', { class: 'stack', 'aria-live': 'polite' });
        this.root = h('div', 'stack', panel(`Desk ${name}`, h('div', 'padded', this.state)), this.work);
        this.offer = '';
        /** The card whose form is open. */
        this.open = '';
    }

    /** @param {DeskOffer} card */
    async show(card) {
        this.offer = card.offer;
        if (card.reason !== 'ok') {
            this.open = '';
            const why = notice('bad', h('strong', '', `${reasonText(card.reason)}. `), card.message);
            fill(this.work, why, card.checks && checkList(card.checks));
        } else if (card.id !== this.open) {
            this.open = '';
            fill(this.work);
            const form = await confirmation({
                trial: card,
                known: card.known,
                hasKey: card.has_key,
                earlier: card.earlier_cards,
                register: (members) =>
                    post(path`/desks/${this.name}/register`, { offer: this.offer, ...members }),
                done: (outcome) => {
                    this.open = '';
                    fill(this.work, outcome);
                },
            });
            this.open = card.id;
            fill(this.work, h('div', 'halves', h('div', 'stack', face(card), checkList(card.checks)), form));
        }
    }

    /** @param {Desk | undefined} desk */
    async update(desk) {
        if (desk && desk.card && desk.card.offer !== this.offer) await this.show(desk.card);
        if (!desk) refresh(this.state, notice('bad', 'This desk’s program has stopped.'));
        else if (desk.trouble) refresh(this.state, notice('bad', desk.trouble));
        else if (this.open && !desk.card) refresh(this.state, notice('warn', RAN_OUT));
        else refresh(this.state, this.open ? 'The card is read, and can be taken out.' : 'Put a card in.');
    }
}

/** @param {AbortSignal} signal */
export function registerAtDesks(signal) {
    /** @type {Map<string, DeskView>} */
    const views = new Map();
    const [problem, list] = [h('div', { role: 'alert' }), h('div', 'stack')];
    const none = h('p', 'muted', 'No enrollment desk is running. With one, a card in its reader shows here.');

    repeat(POLL_PAUSE_MS, signal, async () => {
        try {
            /** @type {{desks: Desk[]}} */
            const { desks } = await poll('/desks');
            for (const { name } of desks.filter((desk) => !views.has(desk.name))) {
                const view = new DeskView(name);
                views.set(name, view);
                list.append(view.root);
            }
            for (const [name, view] of views) await view.update(desks.find((desk) => desk.name === name));
            refresh(problem, views.size === 0 && none.cloneNode(true));
        } catch (error) {
            refresh(problem, notice('bad', messageOf(error)));
        }
    });
    return [problem, list];
}
