// Where a guard scans a card, or types its number with keys that gloves can hit.

import { h } from './dom.js';
import { labeled, scanBox } from './forms.js';

const SCAN_QUIET_MS = 200;
const NO_CARD = 'A worker with an exception tells you its CIN or id.';

/**
 * A scanner types wherever the last touch left the keyboard. A space is left to press a button.
 * @param {KeyboardEvent} event
 */
export function isStrayCharacter({ key, ctrlKey, metaKey }) {
    return /^\S$/.test(key) && !ctrlKey && !metaKey && !document.querySelector('dialog');
}

/**
 * @param {(text: string, withoutCard: boolean) => void} check
 * @param {boolean} offersExceptions
 */
export function numberForm(check, offersExceptions) {
    const box = scanBox({ name: 'cin', class: 'code', inputmode: 'none', placeholder: '8 digits' });
    const withoutCard = h('input', { type: 'checkbox' });
    const focus = () => box.focus({ preventScroll: true });
    /** @param {string} label @param {() => string} value */
    const key = (label, value) =>
        h('button', { type: 'button', onclick: () => (box.value = value()) }, label);
    const digit = (/** @type {string} */ each) => key(each, () => box.value + each);
    const form = h(
        'form',
        { class: 'stack padded number-form', onclick: focus },
        labeled('Type the CIN, or scan the card', box),
        h(
            'div',
            'keypad',
            [...'123456789'].map(digit),
            key('Delete', () => box.value.slice(0, -1)),
            digit('0'),
            h('button', 'primary', 'Check'),
        ),
        offersExceptions &&
            h(
                'label',
                'without-card',
                withoutCard,
                h('span', '', 'No card', h('small', 'muted', NO_CARD)),
            ),
    );
    let timer = 0;

    form.addEventListener('submit', (event) => {
        event.preventDefault();
        const [text, excepted] = [box.value.trim(), withoutCard.checked];
        if (!text) return;
        form.reset();
        box.classList.remove('masked');
        focus();
        check(text, excepted);
    });
    // A scan has line breaks inside it, so only one that is followed by quiet ends the input.
    box.addEventListener('input', () => {
        clearTimeout(timer);
        box.classList.toggle('masked', /[^\d\s-]/.test(box.value));
        if (box.value.endsWith('\n')) timer = setTimeout(() => form.requestSubmit(), SCAN_QUIET_MS);
    });
    return { form, focus };
}
