import java.util.function.Supplier
import kotlin.random.Random

/** Parses a web server's log, splits it into visits, and reports on routes, searches and sales. */
class AccessLog : Supplier<String> {
    private val log = sampleLog(Random(1))

    override fun get(): String {
        val requests = log.lineSequence().mapNotNull(::parse).toList()
        val visits = requests.groupBy { it.user }.values.flatMap(::visitsOf)
        val words = requests.map { it.page }
            .filterIsInstance<Page.Search>()
            .flatMap { it.words }
            .groupingBy { it }
            .eachCount()
        val moves = visits.flatMap { visit -> visit.zipWithNext { a, b -> a.page.route to b.page.route } }
            .groupingBy { it }
            .eachCount()
        val (bought, left) = visits.partition { visit -> visit.any { it.page == Page.Checkout && it.status < 400 } }
        return buildString {
            for ((route, hits) in requests.groupBy { it.page.route }.toSortedMap()) {
                val times = hits.map { it.millis }.sorted()
                val errors = hits.count { it.status in 500..599 }
                appendLine("${route.padEnd(16)} ${hits.size} hits, median ${times[times.size / 2]} ms, $errors errors")
            }
            appendLine("searches: " + words.top(3).joinToString { word -> word.replaceFirstChar { it.uppercase() } })
            appendLine("moves: " + moves.top(3).joinToString { (from, to) -> "$from to $to" })
            appendLine("${bought.size} visits bought, and ${left.size} left after ${left.sumOf { it.size }} pages")
        }
    }
}

data class Request(val second: Int, val user: String, val page: Page, val status: Int, val millis: Int)

sealed interface Page {
    data object Home : Page
    data object Checkout : Page
    data class Product(val id: Int) : Page
    data class Search(val words: List<String>) : Page
    data class Unknown(val path: String) : Page
}

private const val VISIT_GAP_SECONDS = 300
private val LINE = Regex("""(\d+) (\w+) "GET (\S+)" (\d{3}) (\d+)ms""")

private val Page.route: String
    get() = when (this) {
        Page.Home -> "home"
        Page.Checkout -> "checkout"
        is Page.Product -> if (id < 100) "featured product" else "product"
        is Page.Search -> "search"
        is Page.Unknown -> "other ." + path.substringAfterLast('.', "html")
    }

private fun <K> Map<K, Int>.top(count: Int): List<K> = entries.sortedByDescending { it.value }.take(count).map { it.key }

private fun parse(line: String): Request? =
    LINE.matchEntire(line)?.destructured?.let { (second, user, path, status, millis) ->
        Request(second.toInt(), user, pageAt(path), status.toInt(), millis.toInt())
    }

private fun pageAt(path: String): Page = when {
    path == "/" -> Page.Home
    path == "/checkout" -> Page.Checkout
    path.startsWith("/search?") -> {
        val query = path.substringAfter('?').split('&').associate { it.substringBefore('=') to it.substringAfter('=') }
        Page.Search(query["q"].orEmpty().split('+').filter { it.isNotBlank() }.map { it.lowercase() })
    }
    else -> path.removePrefix("/products/").toIntOrNull()?.let(Page::Product) ?: Page.Unknown(path)
}

private fun visitsOf(requests: List<Request>): List<List<Request>> {
    val visits = mutableListOf<MutableList<Request>>()
    for (request in requests.sortedBy { it.second }) {
        val open = visits.lastOrNull()?.takeIf { request.second - it.last().second < VISIT_GAP_SECONDS }
        if (open == null) visits.add(mutableListOf(request)) else open.add(request)
    }
    return visits
}

private fun sampleLog(random: Random): String {
    val words = listOf("Green", "tea", "kettle", "Steel", "mug", "filter", "gift")
    return (1..500).joinToString("\n") { index ->
        val path = when (random.nextInt(10)) {
            0, 1 -> "/"
            2 -> "/checkout"
            in 3..6 -> "/products/${random.nextInt(400)}"
            7, 8 -> "/search?q=${words.shuffled(random).take(2).joinToString("+")}&page=${random.nextInt(3)}"
            else -> listOf("/logo.png", "/site.css", "/about").random(random)
        }
        val status = listOf(200, 200, 200, 200, 304, 404, 503).random(random)
        if (index % 97 == 0) "log rotated"
        else "${index * 7} user${random.nextInt(30)} \"GET $path\" $status ${random.nextInt(5, 400)}ms"
    }
}
