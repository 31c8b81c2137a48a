// Files in and out of the browser.

import { h } from './dom.js';
import { number } from './format.js';
import { icon } from './icons.js';
import { busy, button } from './widgets.js';

const SMALL_FILE_MAX_KIB = 1024;
const DOWNLOAD_KEEP_MS = 60000;

/** @param {Uint8Array} bytes */
function base64(bytes) {
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

/** @param {string} text */
export function textBase64(text) {
    return base64(new TextEncoder().encode(text));
}

/**
 * For certificates and card objects.
 * @param {File} file
 */
export async function fileBase64(file) {
    if (file.size > SMALL_FILE_MAX_KIB * 1024) {
        throw new Error(
            `${file.name} is over ${number(SMALL_FILE_MAX_KIB)} KiB. Check that it is the right file.`,
        );
    }
    return base64(new Uint8Array(await file.arrayBuffer()));
}

/** @param {HTMLInputElement} input */
export function chosenFiles(input) {
    return [...(input.files || [])];
}

/**
 * A file, or those directly inside a folder.
 * @param {FileSystemEntry} entry @returns {Promise<File[]>}
 */
async function filesOf(entry) {
    if (entry.isFile) {
        const file = /** @type {FileSystemFileEntry} */ (entry);
        return [await new Promise((resolve, reject) => file.file(resolve, reject))];
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    const files = [];
    for (;;) {
        /** @type {FileSystemEntry[]} */
        const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
        if (batch.length === 0) return files;
        files.push(...(await Promise.all(batch.filter((child) => child.isFile).map(filesOf))).flat());
    }
}

/** @param {DataTransfer} transfer */
async function droppedFiles(transfer) {
    const entries = Array.from(transfer.items).flatMap((item) => item.webkitGetAsEntry() || []);
    return entries.length > 0 ? (await Promise.all(entries.map(filesOf))).flat() : [...transfer.files];
}

/**
 * @param {'folder' | 'file'} kind
 * @param {string} title
 * @param {Child} hint
 * @param {(files: File[]) => unknown} take
 */
export function dropZone(kind, title, hint, take) {
    const input = h('input', { type: 'file', hidden: true, webkitdirectory: kind === 'folder' });
    const zone = h(
        'div',
        'drop-zone',
        icon('upload'),
        h('strong', '', title),
        h('p', 'muted', hint),
        button(`Choose a ${kind}`, () => input.click()),
        input,
    );

    input.addEventListener('change', () => {
        const files = chosenFiles(input);
        input.value = ''; // so that the same file, corrected, can be chosen again
        if (files.length > 0) busy(zone, () => take(files));
    });
    zone.addEventListener('dragover', (event) => {
        event.preventDefault();
        zone.classList.add('over');
    });
    zone.addEventListener('dragleave', () => zone.classList.remove('over'));
    zone.addEventListener('drop', (event) => {
        event.preventDefault();
        zone.classList.remove('over');
        const transfer = event.dataTransfer;
        if (transfer) busy(zone, async () => take(await droppedFiles(transfer)));
    });
    return zone;
}

/** @param {string} name @param {Blob} content */
export function download(name, content) {
    const url = URL.createObjectURL(content);
    h('a', { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_KEEP_MS);
}
