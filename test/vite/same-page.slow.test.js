// biome-ignore-all lint/suspicious/noTemplateCurlyInString: this is how .env files refer to a variable
import { beforeAll, describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { png } from '../support/images.js'
import { Project } from '../support/project.js'

const IMAGES =
  'src srcset inline string sheet raw css module public prop own url glob script lazy json poster icon set'.split(' ')
const colour = (selector, red) => `${selector} { color: rgb(${red}, 0, 0) }`

const APP = {
  ...Object.fromEntries(
    IMAGES.map((name) => [`${name === 'public' ? 'public' : 'src/images'}/${name}.png`, png(name)]),
  ),
  '.env': 'ROOT=https://all.example\nVITE_API=${ROOT}/v1\nVITE_MODE=none\nON_SERVER=$ecret${ROOT}',
  '.env.development': 'VITE_MODE=development',
  '.env.production': 'VITE_MODE=production',
  'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
  'src/images/sprite.svg': '<svg xmlns="http://www.w3.org/2000/svg"><rect id="box" width="7" height="7" /></svg>',
  'src/images/words.vtt': 'WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n',
  'src/images/face.woff2': 'Only the request for it is of interest.',
  'src/styles/imported.css': colour('#imported', 1),
  'src/styles/page.css': `@import './imported.css';
    @font-face { font-family: Face; src: url(../images/face.woff2) }
    #css { background-image: url(../images/css.png); font-family: Face }
    #set { background-image: image-set("../images/set.png" 1x) }
    ${colour('#contested', 2)}`,
  'src/styles/box.module.css': '.box { background-image: url("../images/module.png") }',
  'src/styles/inline.css': colour('#as-text', 3),
  'src/styles/linked.css': colour('#linked', 4),
  'src/styles/island.css': `${colour('#contested', 99)} ${colour('#island', 5)}`,
  'src/styles/script.css': colour('#script', 6),
  'src/styles/lazy.css': `${colour('#lazy', 7)} #lazy { background-image: url(../images/lazy.png) }`,
  'src/styles/layout.css': `${colour('#layout', 8)} ${colour('#contested', 98)}`,
  'src/layouts/default.tsx':
    "import { Layout } from 'jifty-ts'\nimport '@/styles/layout.css'\nexport default class extends Layout {}",
  'src/scripts/_later.ts': "import '../styles/lazy.css'",
  'src/scripts/_worker.ts': "postMessage('worked')",
  'src/scripts/main.ts': `import '../styles/script.css'
    import image from '@/images/script.png'
    const show = (id, src) => document.querySelector('main').append(Object.assign(new Image(), { id, src }))
    show('from-script', image)
    show('from-json', JSON.parse(document.getElementById('data').textContent).image)
    await import('./_later')
    new Worker(new URL('./_worker.ts', import.meta.url), { type: 'module' }).onmessage = ({ data }) => {
      document.getElementById('script').textContent = data + ' ' + import.meta.env.VITE_API
      document.body.dataset.done = ''
    }`,
  'src/islands/gallery.tsx': `import { useEffect, useState } from 'preact/hooks'
    import own from '@/images/own.png'
    import '../styles/island.css'
    export default function Gallery({ prop }) {
      const [key, setKey] = useState('server')
      useEffect(() => setKey('browser'), [])
      return <div id="island" key={key} class={key}><img id="prop" src={prop} /><img id="own" srcset={own + ' 1x'} />
        <img id="url" src={new URL('../images/url.png', import.meta.url).href} /><p id="contested">{import.meta.env.VITE_API}</p></div>
    }`,
  'src/pages/deep/index.tsx': `import { HeadLink, HeadScript, raw } from 'jifty-ts'
    import Gallery from '@/islands/gallery'
    import '../../styles/page.css'
    import classes from '../../styles/box.module.css'
    import asText from '../../styles/inline.css?inline'
    import linked from '../../styles/linked.css?url'
    import sprite from '../../images/sprite.svg'
    import words from '../../images/words.vtt'
    ${'src srcset inline string sheet raw prop json poster icon'
      .split(' ')
      .map((name) => `import ${name}Png from '@/images/${name}.png'`)
      .join('\n')}
    const [globbed] = Object.values(import.meta.glob('../../images/gl*.png', { eager: true, import: 'default' }))
    export default ({ ctx }) => <>
      <HeadLink rel="stylesheet" href={linked} /><HeadLink rel="preload" as="image" href={iconPng} />
      <HeadScript src="/src/scripts/main.ts" /><HeadScript id="data" json={{ image: jsonPng }} />
      <style>{asText} {'#sheet { background-image: url("' + sheetPng + '") }'}</style>
      <img id="src" src={srcPng} /><img id="srcset" srcset={srcsetPng + ' 0.5x,' + srcsetPng + ' 1x'} />
      <img id="glob" src={globbed} /><img id="public" src={ctx.url('/public.png')} />{raw('<img id="raw" src="' + rawPng + '">')}
      <p id="inline" style={{ backgroundImage: 'url(' + inlinePng + ')' }}>.</p>
      <p id="string" style={'background-image: url("' + stringPng + '")'}>.</p>
      {'sheet css set imported as-text linked script lazy layout'.split(' ').map((id) => <p id={id}>.</p>)}
      <p id="module" class={classes.box}>.</p>
      <svg><use id="use" href={sprite + '#box'} /></svg>
      <video poster={posterPng}><track id="track" src={words} default /></video>
      <p id="variables">{import.meta.env.VITE_API} {process.env.ON_SERVER}</p><output>{import.meta.env.VITE_MODE}</output>
      <Gallery prop={propPng} />
    </>`,
}

/** Runs in the browser. Built files have a hash in their names. */
function describePage() {
  const nameOf = (url) => /\/(\w+)[^/]*\.png/.exec(url)?.[1]
  const entries = [...document.querySelectorAll('main [id]:not(#messages)')].map((element) => {
    const { color, backgroundImage } = getComputedStyle(element)
    const facts = [
      /, 0, 0\)/.test(color) && color,
      nameOf(backgroundImage),
      element.naturalWidth && nameOf(element.currentSrc),
      element.getBBox?.().width,
      element.track?.cues?.[0]?.text,
      element.localName === 'p' && element.textContent.replace(/^\.$/, ''),
    ]
    return [element.id, facts.filter(Boolean).join(' ')]
  })
  return Object.fromEntries(entries)
}

const red = (value) => `rgb(${value}, 0, 0)`
const API = 'https://all.example/v1'
const WITHOUT_JAVASCRIPT = {
  ...Object.fromEntries(
    'src srcset glob public raw inline string sheet css set module'.split(' ').map((name) => [name, name]),
  ),
  ...Object.fromEntries(['prop', 'own', 'url'].map((name) => [name, `${red(5)} ${name}`])),
  imported: red(1),
  contested: `${red(2)} ${API}`,
  'as-text': red(3),
  linked: red(4),
  island: red(5),
  layout: red(8),
  lazy: '',
  use: '7',
  track: 'Hello',
  variables: `${API} $ecret\${ROOT}`,
}
const WITH_JAVASCRIPT = {
  ...WITHOUT_JAVASCRIPT,
  script: `${red(6)} worked ${API}`,
  lazy: `${red(7)} lazy`,
  'from-script': 'script',
  'from-json': 'json',
}

describeInBrowser('every way of bringing something into a page', () => {
  const project = Project.create(APP)
  beforeAll(() => project.buildByCommand())

  describe.each([
    ['dev', ''],
    ['dev', '/app'],
    ['start', ''],
    ['start', '/app'],
  ])('jifty %s, at "%s/"', (command, base) => {
    let site
    beforeAll(async () => {
      site = await project.run(command, { JIFTY_BASE: base })
      return () => site.stop()
    })

    test.each([true, false])('works, JavaScript %s', async (javaScriptEnabled) => {
      const tab = await openTab(site, { javaScriptEnabled })
      const [asked, failed] = [[], []]
      tab.on('request', (request) => asked.push(request.url()))
      tab.on('requestfailed', (request) =>
        request.resourceType() === 'script' && !javaScriptEnabled ? 0 : failed.push(request.url()),
      )
      tab.on('response', (reply) => reply.status() >= 400 && failed.push(reply.url()))
      await tab.goto(`${base}/deep`)
      if (javaScriptEnabled) await tab.locator('[data-done] #island.browser').waitFor()
      await expect
        .poll(() => tab.evaluate(describePage))
        .toMatchObject(javaScriptEnabled ? WITH_JAVASCRIPT : WITHOUT_JAVASCRIPT)
      await expect.poll(() => asked.join()).toMatch(/face[^/]*\.woff2/)
      const mode = await tab.locator('output').textContent()
      expect([mode, failed, tab.problems]).toEqual([command === 'dev' ? 'development' : 'production', [], []])
    })
  })
})
