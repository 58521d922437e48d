import News from '../regions/news.jsx'

export default () => <News />
