import java.util.function.Supplier
import scala.collection.mutable
import scala.util.Random

/** Parses a sheet of formulas, evaluates its cells, and lays the values out as text. */
class Spreadsheet extends Supplier[String]:
  private val text =
    val random = Random(1)
    val rows = (1 to 60).map { row =>
      val units = if row % 29 == 0 then 0 else 1 + random.nextInt(20)
      val first = (row - 4).max(1)
      s"item $row;$units;${random.nextInt(5000) / 100.0};=B$row * C$row * (1 + 19 / 100);" +
        s"=SUM(D$first:D$row) - MAX(D$first:D$row);=(D$row + E$row) / B$row"
    }
    (rows :+ "total;=SUM(B1:B60);=AVG(C1:C60);=SUM(D1:D60);=MAX(E1:E60);=SUM(F1:F60)").mkString("\n")

  override def get(): String =
    val cells = for
      (line, row) <- text.linesIterator.zipWithIndex
      (source, column) <- line.split(';').zipWithIndex
    yield Cell(('A' + column).toChar, row + 1) -> Parser.parse(source)
    val formulas = cells.toMap
    val sheet = Sheet(formulas)
    val rows = formulas.keys.toVector.groupBy(_.row).toVector.sortBy(_._1).map { (_, row) =>
      row.sortBy(_.column).map(cell => show(sheet.valueOf(cell)))
    }
    val widths = rows.transpose.map(_.map(_.length).max)
    rows.map(_.zip(widths).map((value, width) => value.padTo(width, ' ')).mkString(" | ")).mkString("\n")

  private def show(value: Either[String, Double]): String = value match
    case Right(number) if number.isWhole => number.toLong.toString
    case Right(number)                   => ((number * 100).round / 100.0).toString
    case Left(message)                   => message.capitalize

case class Cell(column: Char, row: Int)

enum Formula:
  case Number(value: Double)
  case Text(value: String)
  case Reference(cell: Cell)
  case Binary(operator: String, left: Formula, right: Formula)
  case Aggregate(function: String, from: Cell, to: Cell)

object Parser:
  import Formula.*

  private type Parsed = Option[(Formula, List[String])]
  private val Token = """[A-Z]+\d*|[\d.]+|\S""".r
  private val Address = """([A-Z])(\d+)""".r

  def parse(source: String): Formula = source match
    case s"=$formula" =>
      sum(Token.findAllIn(formula).toList).collect { case (whole, Nil) => whole }.getOrElse(Text("#syntax"))
    case _ => source.toDoubleOption.fold(Text(source))(Number(_))

  private def sum(tokens: List[String]): Parsed = chain(Set("+", "-"), product)(tokens)

  private def product(tokens: List[String]): Parsed = chain(Set("*", "/"), atom)(tokens)

  private def chain(operators: Set[String], operand: List[String] => Parsed)(tokens: List[String]): Parsed =
    def extend(left: Formula, rest: List[String]): Parsed = rest match
      case operator :: tail if operators(operator) =>
        operand(tail).flatMap((right, after) => extend(Binary(operator, left, right), after))
      case _ => Some((left, rest))
    operand(tokens).flatMap(extend)

  private def atom(tokens: List[String]): Parsed = tokens match
    case "(" :: rest => sum(rest).collect { case (inner, ")" :: after) => (inner, after) }
    case function :: "(" :: Address(left, top) :: ":" :: Address(right, bottom) :: ")" :: rest =>
      Some((Aggregate(function, Cell(left.head, top.toInt), Cell(right.head, bottom.toInt)), rest))
    case Address(column, row) :: rest => Some((Reference(Cell(column.head, row.toInt)), rest))
    case number :: rest               => number.toDoubleOption.map(value => (Number(value), rest))
    case Nil                          => None

class Sheet(formulas: Map[Cell, Formula]):
  import Formula.*

  private val known = mutable.Map.empty[Cell, Either[String, Double]]

  def valueOf(cell: Cell): Either[String, Double] = known.get(cell) match
    case Some(value) => value
    case None =>
      val value = formulas.get(cell).toRight("#reference").flatMap(evaluate)
      known(cell) = value
      value

  private def evaluate(formula: Formula): Either[String, Double] = formula match
    case Number(value)   => Right(value)
    case Text(value)     => Left(value)
    case Reference(cell) => valueOf(cell)
    case Binary(operator, left, right) =>
      for
        a <- evaluate(left)
        b <- evaluate(right)
        result <- calculate(operator, a, b)
      yield result
    case Aggregate(function, from, to) =>
      val cells = for column <- from.column to to.column; row <- from.row to to.row yield Cell(column, row)
      val (errors, numbers) = cells.partitionMap(valueOf)
      errors.headOption.toLeft(function).flatMap {
        case "SUM" => Right(numbers.sum)
        case "AVG" => Right(numbers.sum / numbers.size)
        case "MAX" => numbers.maxOption.toRight("#empty")
        case _     => Left("#name")
      }

  private def calculate(operator: String, a: Double, b: Double): Either[String, Double] = operator match
    case "+"         => Right(a + b)
    case "-"         => Right(a - b)
    case "*"         => Right(a * b)
    case _ if b == 0 => Left("#division")
    case _           => Right(a / b)
