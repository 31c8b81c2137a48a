// The signs of the Gate page. Each differs in word, shape and color, to be read from across a booth.

import { portrait } from './cards.js';
import { h } from './dom.js';
import { cardNumber } from './events.js';
import { MODES, clock, reasonText, sentence } from './format.js';
import { icon } from './icons.js';
import { siteNow } from './session.js';

const INSPECT = 'Check the face, the expiration date and the security features on the card.';
const COMPARE = 'This worker has an exception. Compare the face with the picture.';
const READ = 'It is in good standing. The reader decides.';

/** @type {Record<string, string>} */
const ALARMS = { card_lost: 'LOST OR STOLEN', card_cloned: 'CLONED CARD', card_forged: 'SUSPECT CARD' };

/**
 * @param {string} style
 * @param {import('./icons.js').IconName} shape
 * @param {string} word
 * @param {Child[]} lines
 */
function sign(style, shape, word, ...lines) {
    return h('div', `sign ${style}`, h('div', 'word', icon(shape), word), lines);
}

/** @param {string} trouble */
export function lostSign(trouble) {
    const warning = h('p', 'why', 'Do not rely on this screen.');
    return sign('lost', 'warn', 'NO CONNECTION', warning, h('p', '', trouble));
}

export function idleSign() {
    return sign('idle', 'waiting', 'Waiting for a card', h('p', 'when', clock(siteNow())));
}

/** @param {Answer} answer */
function verdictSign(answer) {
    const who = h('p', 'who', answer.name || cardNumber(answer));
    const how = [clock(answer.time), answer.name && cardNumber(answer), MODES[answer.mode || -1]];
    const when = h('p', 'when', how.filter(Boolean).join(' · '));
    const why = h('p', 'why', reasonText(answer.reason));
    /** @param {string} text */
    const line = (text) => h('p', '', text);

    if (answer.alarm) {
        const order = h('p', 'why', 'Do not admit. Call the security officer.');
        const word = ALARMS[answer.alarm] || ALARMS.card_forged;
        return sign('no alarm', 'warn', word, order, who, line(sentence(answer.message)), when);
    }
    if (answer.reason !== 'ok')
        return sign('no', 'bad', 'NO', who, why, line(sentence(answer.message)), when);
    if (answer.pending)
        return sign('checked', 'search', 'CHECK THE FACE', who, line(answer.mode ? COMPARE : INSPECT), when);
    if (answer.kind === 'access')
        return sign('yes', 'good', 'YES', who, answer.mode === 0 && !answer.actor && line(INSPECT), when);

    // Only an entry is a yes. The other questions leave the zone's rules, and the person, unchecked.
    const alone = `${INSPECT} The number alone gives no right to enter.`;
    return answer.kind === 'check_cin'
        ? sign('checked', 'search', 'NOT CANCELED', who, line(alone), when)
        : sign('checked', 'waiting', 'CARD READ', who, line(READ), when);
}

/** @param {Answer} answer */
export function answerSigns(answer) {
    const { id, name = null, has_picture: hasPicture } = answer;
    return [portrait(id ? { id, name, has_picture: hasPicture } : null), verdictSign(answer)];
}
