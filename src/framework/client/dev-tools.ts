// The corner of each page in development: a link to the inspector, and halos around regions, forms and islands.
import { all, create, FORM, REGION, UPDATED } from './dom.js'
import { monikerOf } from './form-fields.js'
import { commentsIn, extentOf, islandData, opensIsland } from './island-range.js'

type Places = Record<'regions' | 'actions' | 'forms', Record<string, string | undefined>>

interface Halo {
  kind: 'region' | 'form' | 'island'
  name: string
  place: string | undefined
  box: DOMRect
}

const [HOME] = import.meta.url.split('/__jifty/')
export const INSPECTOR = `${HOME}/__jifty/inspector`
const REMEMBERED = 'jifty-halos'

const STYLES = `
  :host { all: initial; font: 12px/1.5 system-ui, sans-serif; direction: ltr }
  nav { position: fixed; z-index: 2147483647; right: 8px; bottom: 8px; display: flex; border-radius: 1em; background: #1f2329;
    box-shadow: 0 0 0 1px #fff5; overflow: hidden }
  nav > * { padding: 3px 10px; border: 0; background: none; color: #fff; font: inherit; text-decoration: none; cursor: pointer }
  [aria-pressed=true], nav > :hover { background: #0b6b63 }
  div div { position: absolute; z-index: 2147483646; outline: 2px dashed var(--tone); outline-offset: -1px; pointer-events: none }
  div a { position: absolute; bottom: 100%; padding: 0 5px; background: var(--tone); color: #fff; font-size: 11px;
    text-decoration: none; white-space: nowrap; pointer-events: auto }
  .region { --tone: #0b6b63 } .island { --tone: #7c3aed } .form { --tone: #b45309 }
  .form a { right: 0; top: 0; bottom: auto } .island a { top: 100%; bottom: auto }
  @media print { nav { display: none } }`

const editorUrl = (place: string): string => `${HOME}/__jifty/dev/__open-in-editor?file=${encodeURIComponent(place)}`

function boxOf(nodes: Node[]): DOMRect {
  const range = new Range()
  range.setStartBefore(nodes[0] as Node)
  range.setEndAfter(nodes.at(-1) as Node)
  return range.getBoundingClientRect()
}

function pathOf({ dataset: { region = '' } }: HTMLElement): string {
  return JSON.parse(atob(region.replace(/\..*/, '').replaceAll('-', '+').replaceAll('_', '/')))[0].path
}

function findHalos({ regions, actions, forms }: Places): Halo[] {
  const ofForm = (form: HTMLElement): Halo => {
    const [first] = all('input[name^="J:A-"]', form)
    const name = first?.dataset.action ?? ''
    return { kind: 'form', name, place: forms[(first && monikerOf(first)) ?? ''] ?? actions[name], box: boxOf([form]) }
  }
  const ofRegion = (region: HTMLElement): Halo => ({
    kind: 'region',
    name: region.id.replace('region-', ''),
    place: regions[pathOf(region)],
    box: boxOf([region]),
  })
  const ofIsland = (start: Comment): Halo => {
    const place = decodeURI(islandData(start).src.replace(/^.*\/__jifty\/dev\/|\?.*/g, ''))
    return { kind: 'island', name: '', place, box: boxOf(extentOf(start)) }
  }
  return [
    ...all(REGION).map(ofRegion),
    ...all(FORM).map(ofForm),
    ...commentsIn(document.body).filter(opensIsland).map(ofIsland),
  ]
}

function drawHalo({ kind, name, place = '', box }: Halo): HTMLElement {
  const isOwn = place.startsWith('src/')
  const label = create(
    'a',
    isOwn ? { href: editorUrl(place) } : {},
    [kind, name, isOwn && `· ${place}`].filter(Boolean).join(' '),
  )
  label.toggleAttribute('data-editor', isOwn)
  const halo = create('div', { className: kind }, label)
  halo.style.cssText = `left:${box.left + scrollX}px;top:${box.top + scrollY}px;width:${box.width}px;height:${box.height}px`
  return halo
}

function inspectorUrl(): string {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  const id = navigation?.serverTiming?.find(({ name }) => name === 'jifty')?.description
  return id ? `${INSPECTOR}?id=${encodeURIComponent(id)}` : INSPECTOR
}

/** It stands outside the body and in a closed tree, where no update, no stylesheet and no query of a test reaches it. */
export function addDevTools(): void {
  const halos = create('div', {})
  const toggle = create('button', { type: 'button' }, 'Halos')
  const draw = async (): Promise<void> => {
    const isOn = sessionStorage.getItem(REMEMBERED) !== null
    toggle.ariaPressed = String(isOn)
    const places = isOn && (await (await fetch(`${INSPECTOR}/places`)).json())
    const stillOn = places && toggle.ariaPressed === 'true'
    halos.replaceChildren(...(stillOn ? findHalos(places).filter(({ box }) => box.width > 0) : []).map(drawHalo))
  }
  toggle.onclick = () => {
    if (toggle.ariaPressed === 'true') sessionStorage.removeItem(REMEMBERED)
    else sessionStorage.setItem(REMEMBERED, '')
    draw()
  }
  const host = document.documentElement.appendChild(document.createElement('jifty-dev-tools'))
  const tree = host.attachShadow({ mode: 'closed' })
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(STYLES)
  tree.adoptedStyleSheets = [sheet]
  tree.append(
    halos,
    create('nav', { ariaLabel: 'Development' }, create('a', { href: inspectorUrl() }, 'Inspect'), toggle),
  )
  openEditors(tree)
  new ResizeObserver(draw).observe(document.body)
  addEventListener(UPDATED, draw)
}

/** Asks Vite to open the file that a link names, and stays on the page. */
export function openEditors(root: Document | ShadowRoot): void {
  root.addEventListener('click', (event) => {
    const link = (event.target as Element).closest<HTMLAnchorElement>('a[data-editor]')
    if (!link) return
    event.preventDefault()
    fetch(link.href)
  })
}
