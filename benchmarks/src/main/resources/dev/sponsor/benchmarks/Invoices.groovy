import groovy.transform.Canonical
import java.util.function.Supplier

/** Reads orders from CSV, prices them by rules, and writes a statement for each customer. */
class Invoices implements Supplier<String> {
    static final PRICES = [tea: 4.50, coffee: 7.25, kettle: 39.00, mug: 8.00, grinder: 64.90, filter: 2.10]
    static final COUNTRIES = ['DE', 'FR', 'GB', 'US', 'JP']

    // The rules share no type: each call is dispatched by name.
    def discounts = [
        new BulkDiscount(from: 6, rate: 0.10),
        new Voucher(pattern: ~/SAVE(\d+)/),
        new Expando(label: 'gear', amountFor: { it.product in ['kettle', 'grinder'] ? 3.00 : 0 }),
    ]
    def csv

    Invoices() {
        def random = new Random(1)
        def pick = { from -> from[random.nextInt(from.size())] }
        csv = (1..100).collect {
            def customer = random.nextInt(15)
            ["customer number $customer", COUNTRIES[customer % COUNTRIES.size()], pick(PRICES.keySet() as List),
             pick(1..9), pick(['none', 'none', 'SAVE5', 'SAVE15', 'expired'])].join(', ')
        }.join('\n')
    }

    @Override
    String get() {
        def orders = csv.readLines().collect { parse(it) }
        def statements = orders.groupBy { it.customer }.sort { it.key }.collect { name, own -> statement(name, own) }
        def sold = orders.inject([:].withDefault { 0 }) { counts, order ->
            counts[order.product] += order.quantity
            counts
        }
        def best = sold.sort { -it.value }.take(3).collect { product, count -> "$product ($count)" }
        (statements << "Best sellers: ${best.join(', ')}").join('\n\n')
    }

    def parse(line) {
        def (customer, country, product, quantity, code) = line.split(',')*.trim()
        new Order(customer: customer, country: country, product: product, quantity: quantity as int,
                code: code == 'none' ? null : code)
    }

    def statement(name, orders) {
        def savings = discounts
                .collectEntries { rule -> [rule.label, orders.sum { rule.amountFor(it) }] }
                .findAll { it.value > 0 }
        def net = orders*.total.sum() - (savings.values().sum() ?: 0)
        def tax = net * taxRate(orders.first().country)
        def lines = [name.tokenize()*.capitalize().join(' ')]
        orders.each { lines << row("${it.quantity} x ${it.product}", it.total) }
        savings.each { label, amount -> lines << row("less $label", -amount) }
        lines << row('tax', tax) << row('terms', net > 300 ? ['30 days', 'by transfer'] : 'at once')
        lines << row('due', net + tax)
        lines.join('\n')
    }

    def taxRate(country) {
        switch (country) {
            case 'DE' -> 0.19
            case ['FR', 'GB'] -> 0.20
            case ~/J./ -> 0.10
            default -> 0
        }
    }

    def row(label, value) { "  ${label.padRight(20, '.')}${show(value).padLeft(22)}" }

    def show(Number amount) { (amount as BigDecimal).round(2).toPlainString() }

    def show(List parts) { parts.collect { show(it) }.join(', ') }

    def show(Object other) { other.toString() }
}

@Canonical
class Order {
    String customer, country, product, code
    int quantity

    def getTotal() { Invoices.PRICES[product] * quantity }
}

class BulkDiscount {
    def label = 'bulk', from, rate

    def amountFor(order) { order.quantity >= from ? order.total * rate : 0 }
}

class Voucher {
    def label = 'voucher', pattern

    def amountFor(order) {
        def match = (order.code ?: '') =~ pattern
        match.matches() ? order.total * match.group(1).toInteger() / 100 : 0
    }
}
