# A generated R program takes the definitions that it calls. Two empty lines end each.


# Division by zero and overflow give a missing value, and -0 is 0.
finite <- function(x) {
  x <- as.numeric(x) + 0
  x[!is.finite(x)] <- NA
  x
}


# Blanks at the end of a text are nothing, and an empty text is missing.
tidy <- function(text) {
  text <- sub(" +$", "", as.character(text))
  text[text %in% ""] <- NA
  text
}


# -1, 0 or 1. Numbers that agree to 12 digits are equal, so 1.8 is not above 1.5 * 1.2.
compare <- function(a, b) {
  sign(a - b) * (abs(a - b) > 1e-12 * pmax(abs(a), abs(b)))
}


is_missing <- function(x) is.na(x)


is_in <- function(x, codes) ifelse(is.na(x), NA, x %in% codes)


holds <- function(condition) condition %in% TRUE


when <- function(condition, value) list(condition = condition, value = value)


# The value of the first condition that is true. Reaching an unknown one gives a missing value.
cases <- function(..., otherwise = NA) {
  result <- otherwise
  for (branch in rev(list(...))) {
    size <- max(lengths(branch), length(result))
    result <- ifelse(rep_len(branch$condition, size), branch$value, result)
  }
  result
}


coalesce <- function(...) {
  Reduce(function(a, b) ifelse(rep_len(is.na(a), max(length(a), length(b))), b, a), list(...))
}


lookup <- function(x, codes, results) results[match(x, codes)]


least <- function(...) finite(pmin(...))


greatest <- function(...) finite(pmax(...))


power <- function(base, exponent) {
  finite(ifelse(is.na(base + exponent) | (base == 0 & exponent == 0), NA, base^exponent))
}


natural_log <- function(x) finite(log(ifelse(x > 0, x, NA)))


common_log <- function(x) finite(log10(ifelse(x > 0, x, NA)))


square_root <- function(x) finite(sqrt(ifelse(x >= 0, x, NA)))


exponential <- function(x) finite(exp(x))


# As in SAS, halves go away from zero: 2.675 is 2.68. R's round() gives 2.67.
round_to <- function(x, step) {
  steps <- abs(x) / step
  whole <- floor(steps + 0.5 + pmin(steps * 1e-12, 0.001))
  inverse <- round(1 / step)
  exact <- rep_len(compare(inverse, 1 / step) == 0, length(whole))
  finite(sign(x) * ifelse(exact, whole / inverse, whole * step))
}


round_significant <- function(x, digits) {
  finite(ifelse(x == 0, 0, round_to(x, 10^(floor(log10(abs(x))) - digits + 1))))
}


round_down <- function(x) finite(ifelse(abs(x - round(x)) < 1e-12, round(x), floor(x)))


round_up <- function(x) finite(ifelse(abs(x - round(x)) < 1e-12, round(x), ceiling(x)))


upper <- function(text) chartr("a-z", "A-Z", tidy(text))


lower <- function(text) chartr("A-Z", "a-z", tidy(text))


trim <- function(text) sub("^ +", "", tidy(text))


text_length <- function(text) finite(nchar(tidy(text)))


text_part <- function(text, start, count) tidy(substr(tidy(text), start, start + count - 1))


contains <- function(text, part) {
  found <- function(text, part) if (is.na(text) || is.na(part)) NA else grepl(part, text, fixed = TRUE)
  unname(mapply(found, tidy(text), tidy(part)))
}


starts_with <- function(text, part) startsWith(tidy(text), tidy(part))


ends_with <- function(text, part) endsWith(tidy(text), tidy(part))


concat <- function(...) {
  tidy(ifelse(Reduce(`|`, lapply(list(...), is.na)), NA, paste0(...)))
}


as_number <- function(text) {
  valid <- grepl("^ *[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?$", text)
  finite(ifelse(valid, text, NA))
}


as_text <- function(x, decimals) {
  tidy(ifelse(abs(x) < 1e12, sprintf("%.*f", decimals, round_to(x, 10^-decimals)), NA))
}


# Days since 1960, if the text starts with a whole ISO 8601 date.
sas_date <- function(text) {
  valid <- grepl("^(1[6-9]|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}([T ].*)?$", text)
  finite(as.Date(substr(tidy(ifelse(valid, text, NA)), 1, 10), format = "%Y-%m-%d")) + 3653
}


# Seconds since 1960, if the text has a whole date and at least hours and minutes.
sas_datetime <- function(text) {
  valid <- grepl("^.{10}[T ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]+)?)?$", text)
  text <- tidy(ifelse(valid, text, NA))
  part <- function(first, last) as_number(substr(text, first, last))
  sas_date(text) * 86400 + (part(12, 13) * 3600 + part(15, 16) * 60 + coalesce(part(18, 99), 0))
}


# From seconds since 1960, within the years 1600 to 2999.
iso <- function(seconds) {
  seconds <- floor(ifelse(seconds >= -11360476800 & seconds < 32819299200, seconds, NA))
  format(as.POSIXct(finite(seconds), origin = "1960-01-01", tz = "UTC"), "%Y-%m-%dT%H:%M:%S")
}


# A number for each combination of the keys. A missing key is a value like any other.
groups <- function(data, ...) {
  numbered <- lapply(list(...), function(key) rep_len(match(key, unique(key)), nrow(data)))
  combined <- do.call(paste, numbered)
  match(combined, unique(combined))
}


# Each record gets the figure of the known values in its group, or NA if there are none.
summarise <- function(figure, x, group, among) {
  x <- rep_len(finite(x), length(group))
  x[!rep_len(holds(among), length(group))] <- NA
  finite(ave(x, group, FUN = function(x) if (all(is.na(x))) NA else figure(x, na.rm = TRUE)))
}


lowest <- function(x, group, among = TRUE) summarise(min, x, group, among)


highest <- function(x, group, among = TRUE) summarise(max, x, group, among)


total <- function(x, group, among = TRUE) summarise(sum, x, group, among)


position <- function(group, among = TRUE, by = list()) {
  rows <- ordering(lapply(by, rep_len, length(group)), length(group))
  rows <- rows[rep_len(holds(among), length(group))[rows]]
  result <- rep(NA_real_, length(group))
  result[rows] <- ave(seq_along(rows), group[rows], FUN = seq_along)
  result
}


# As SAS sorts: missing values first, text by its bytes, and ties as they came.
ordering <- function(keys, size) {
  do.call(order, c(unname(keys), list(seq_len(size), na.last = FALSE, method = "radix")))
}


sorted <- function(data) data[ordering(as.list(data[sort_keys]), nrow(data)), , drop = FALSE]


read_source <- function(path, wanted = names(columns)) {
  data <- switch(
    tolower(tools::file_ext(path)),
    csv = read_table(path, wanted),
    xpt = haven::read_xpt(path),
    sas7bdat = haven::read_sas(path),
    stop(path, " must be a .csv, .xpt or .sas7bdat file.", call. = FALSE)
  )
  if (!nrow(data) && missing(wanted)) stop(path, " has no records.", call. = FALSE)
  as.data.frame(data)
}


# All is read as text, so that an ID keeps its zeros and the text NA stays a text. The header is
# the line near the top that names the most columns. Empty rows are left out.
read_table <- function(path, wanted) {
  bytes <- readBin(path, "raw", file.size(path))
  if (setequal(bytes[1:2], as.raw(c(0xfe, 0xff)))) {
    bytes <- iconv(list(bytes), "UTF-16", "UTF-8", toRaw = TRUE)[[1]]
  }
  pieces <- function(text, split) strsplit(text, split, useBytes = TRUE)
  start <- rawToChar(head(bytes, 1e5))
  top <- head(regmatches(start, gregexpr("[^\r\n]*[\r\n]*", start, useBytes = TRUE))[[1]], 20)
  if (!length(bytes)) stop(path, " has no records.", call. = FALSE)
  named <- function(words) sum(toupper(words) %in% wanted)
  above <- which.max(sapply(pieces(top, "[^A-Za-z0-9_]+"), named)) - 1
  signs <- c(",", ";", "\t")
  sign <- signs[which.max(lengths(pieces(rep(top[above + 1], 3), signs)))]
  if (startsWith(top[above + 1], "\"")) { # R quotes the text NA, and not a missing value.
    bare <- "\"[^\"]*\"(*SKIP)(*F)|(?<![^,;\t\n])NA(?![^,;\t\r\n])"
    bytes <- charToRaw(gsub(bare, "", rawToChar(bytes), perl = TRUE, useBytes = TRUE))
  }
  data <- suppressWarnings(readr::read_delim(
    tail(bytes, length(bytes) - sum(nchar(head(top, above), "bytes"))),
    delim = sign, col_types = readr::cols(.default = "c"), na = character(),
    trim_ws = grepl(paste0(sign, " "), top[above + 1], useBytes = TRUE),
    name_repair = "minimal", lazy = FALSE, progress = FALSE
  ))
  filled <- Reduce(`|`, lapply(data, grepl, pattern = "[^ \r]", useBytes = TRUE))
  ragged <- readr::problems(data)
  ragged <- ragged[filled[ragged$row - 1], ]
  if (nrow(ragged)) {
    stop("Record ", ragged$row[1] - 1, " of ", path, " has ", ragged$actual[1], ".", call. = FALSE)
  }
  as.data.frame(data)[filled, , drop = FALSE]
}


# Files of one name, such as pc-101.xpt and pc-102.xpt or one in each study's folder, are stacked.
load_source <- function(folder, name, texts, numbers, units = character(), copies = character()) {
  endings <- c("xpt", "sas7bdat", "csv", "parquet", "json", "ndjson", "dsjc", "xlsx",
               "rds", "rda", "rdata")
  pattern <- paste0("^", name, "([-. ].*)?[.](", paste(endings, collapse = "|"), ")$")
  found <- function(folders) list.files(folders, pattern, full.names = TRUE, ignore.case = TRUE)
  shown <- grep("(^|/)[.]", list.dirs(folder, full.names = FALSE), value = TRUE, invert = TRUE)
  paths <- found(folder)
  if (!length(paths)) paths <- found(file.path(folder, shown))
  if (!length(paths)) stop("The source ", name, " is not in ", folder, ".", call. = FALSE)
  stems <- toupper(tools::file_path_sans_ext(paths))
  rank <- order(stems, match(tolower(tools::file_ext(paths)), endings), method = "radix")
  Reduce(stacked, lapply(paths[rank][!duplicated(stems[rank])], function(path) {
    data <- read_source(path, c(texts, numbers))
    names(data) <- toupper(trimws(names(data)))
    absent <- setdiff(c(texts, numbers), names(data))
    if (length(absent)) stop(path, " has no column ", toString(absent), ".", call. = FALSE)
    twice <- intersect(names(data)[duplicated(names(data))], c(texts, numbers))
    if (length(twice)) stop(path, " has two columns named ", twice[1], ".", call. = FALSE)
    for (name in texts) {
      x <- data[[name]]
      if (is.numeric(x)) x <- ifelse(is.na(x), NA, sprintf("%.15g", x + 0))
      data[[name]] <- texts_of(x, name)
    }
    for (name in numbers) data[[name]] <- numbers_of(data[[name]], name)
    # A column of units is copied, or else taken as empty.
    for (n in seq_along(units)) {
      x <- if (units[n] %in% names(data)) as.character(data[[units[n]]]) else rep("", nrow(data))
      data[[copies[n]]] <- texts_of(x, units[n])
    }
    data[c(texts, numbers, copies)]
  }))
}


with_number <- function(data, name, value) {
  data[[name]] <- if (nrow(data)) rep_len(finite(value), nrow(data)) else numeric()
  data
}


with_text <- function(data, name, value) {
  data[[name]] <- if (nrow(data)) rep_len(tidy(value), nrow(data)) else character()
  data
}


rows_of <- function(data, rows) list2DF(lapply(data, `[`, rows), length(rows))


rows_where <- function(data, condition) {
  if (nrow(data)) rows_of(data, which(rep_len(holds(condition), nrow(data)))) else data
}


without <- function(data, gone) data[setdiff(names(data), gone)]


stacked <- function(upper, lower) {
  part <- function(data, name) if (name %in% names(data)) data[[name]] else rep(NA, nrow(data))
  both <- function(name) c(part(upper, name), part(lower, name))
  list2DF(sapply(union(names(upper), names(lower)), both, simplify = FALSE))
}


# Each record as often as its column `count` says, which then counts them from 0.
repeated <- function(data, count) {
  times <- data[[count]]
  if (any(times > 1e5)) stop("One record would become more than 100,000.", call. = FALSE)
  with_number(rows_of(data, rep(seq_along(times), times)), count, sequence(times) - 1)
}


described <- function(data, row, shown) {
  values <- vapply(data[shown], function(x) if (is.na(x[row])) "missing" else paste(x[row]), "")
  toString(paste(shown, "=", values))
}


refusing <- function(data, mark, reason, shown) {
  rows <- which(data[[mark]] == 1)
  if (length(rows)) stop(reason, ": ", described(data, rows[1], shown), call. = FALSE)
  data
}


joined <- function(data, other, keys, wanted, called) {
  every <- stacked(data[keys], other[keys])
  group <- do.call(groups, c(list(every), unname(as.list(every))))
  own <- group[seq_len(nrow(data))]
  theirs <- group[nrow(data) + seq_len(nrow(other))]
  twice <- which(own %in% theirs[duplicated(theirs)])
  if (length(twice)) {
    shown <- described(data, twice[1], keys)
    stop("This would multiply rows: ", called, " has several records with ", shown, call. = FALSE)
  }
  data[wanted] <- lapply(other[wanted], `[`, match(own, theirs))
  data
}


left_empty <- function(data, unbuilt) {
  absent <- setdiff(unbuilt, toupper(names(data)))
  if (length(absent)) warning("Empty until their TO DO is done: ", toString(absent), call. = FALSE)
  with_empty(data, absent)
}


# A formula would take a column that is still to do for missing values, and might say "N".
awaiting <- function(data, prepared, name, needs) {
  absent <- setdiff(needs, toupper(names(prepared)))
  if (!length(absent)) return(data)
  warning(name, " is empty for want of ", toString(absent), call. = FALSE)
  with_empty(data, name)
}


with_empty <- function(data, names) {
  for (name in names) data[[name]] <- rep(NA, nrow(data))
  data
}


# Upper-case names, and the specified type in each column that is there.
conform <- function(data) {
  data <- as.data.frame(data)
  names(data) <- toupper(trimws(names(data)))
  twice <- intersect(names(data)[duplicated(names(data))], names(columns))
  if (length(twice)) stop("There are two columns named ", twice[1], ".", call. = FALSE)
  for (name in intersect(names(columns), names(data))) {
    convert <- if (columns[[name]]$type == "Num") numbers_of else texts_of
    data[[name]] <- convert(data[[name]], name)
  }
  data
}


numbers_of <- function(x, name) {
  if (inherits(x, "Date")) return(finite(x) + 3653)
  if (inherits(x, "POSIXct")) return(finite(x) + 3653 * 86400)
  if (!is.character(x) && !is.factor(x)) return(finite(unclass(x)))
  text <- trimws(as.character(x))
  if (all(grepl("^([0-9]{4}-[0-9]{2}-[0-9]{2}|[.]|NA|)$", text) | is.na(text))) {
    text <- ifelse(is.na(sas_date(text)), text, sas_date(text))
  }
  bad <- which(is.na(as_number(text)) & !text %in% c(NA, "", ".", "NA"))
  if (length(bad)) {
    stop(name, " must be a number, but record ", bad[1], " has ", text[bad[1]], ".", call. = FALSE)
  }
  as_number(text)
}


texts_of <- function(x, name) {
  if (!is.character(x) && !is.factor(x) && !all(is.na(x))) {
    stop("The column ", name, " must be text.", call. = FALSE)
  }
  bad <- which(!validEnc(as.character(x)))
  if (length(bad)) stop(name, " is not UTF-8 text in record ", bad[1], ".", call. = FALSE)
  enc2utf8(tidy(x))
}


# Stops if a required column is absent. An optional one is added, empty.
with_columns <- function(data, wanted) {
  absent <- setdiff(wanted, names(data))
  required <- Filter(function(name) is.null(columns[[name]]$optional), absent)
  if (length(required)) stop("Columns are absent: ", toString(required), call. = FALSE)
  if (length(absent)) warning("Absent, and so left empty: ", toString(absent), call. = FALSE)
  conform(with_empty(data, absent))
}


make_room <- function(data) {
  there <- intersect(derived, names(data))
  if (length(there)) message("The formulas replace what the source has in: ", toString(there))
  with_empty(data, setdiff(derived, there))
}


# A formula that decodes such a value has given a missing one.
report_unknown_codes <- function(data) {
  for (name in names(columns)) {
    codes <- columns[[name]]$codes
    unknown <- head(setdiff(data[[name]], c(codes, NA)), 10)
    if (length(codes) && length(unknown)) {
      warning(name, " has values that its codelist lacks: ", toString(unknown), call. = FALSE)
    }
  }
}


check_lengths <- function(data) {
  for (name in names(Filter(function(column) column$type == "Char", columns))) {
    limit <- columns[[name]]$length
    long <- data[[name]][nchar(data[[name]], "bytes") > limit & !is.na(data[[name]])]
    if (length(long)) {
      stop(name, " is longer than its length of ", limit, ": ", long[1], call. = FALSE)
    }
  }
}


# `written` gives the cells of one column from its name and its values as text.
write_cells <- function(data, path, header, written, starts = character()) {
  cells <- lapply(names(data), function(name) {
    x <- data[[name]]
    written(name, if (is.numeric(x)) ifelse(is.na(x), NA, sprintf("%.15g", x)) else x)
  })
  rows <- paste0(starts, do.call(paste, c(cells, sep = ",")))
  writeLines(enc2utf8(c(header, rows)), path, useBytes = TRUE)
}


write_csv <- function(data, path) {
  write_cells(data, path, paste(names(data), collapse = ","), function(name, text) {
    text <- ifelse(grepl("[\",\r\n]", text), paste0("\"", gsub("\"", "\"\"", text), "\""), text)
    ifelse(is.na(text), c(columns[[name]]$absent_as, "")[1], text)
  })
}


# Writes a SAS date or time in ISO 8601. A fraction of its unit stays a number.
iso_text <- function(x, kind) {
  moment <- as.POSIXct("1960-01-01", tz = "UTC") + x * if (kind == "date") 86400 else 1
  text <- format(moment, if (kind == "date") "%Y-%m-%d" else "%Y-%m-%dT%H:%M:%S")
  if (kind == "time") text <- sprintf("%02.0f:%02.0f:%02.0f", x %/% 3600, x %/% 60 %% 60, x %% 60)
  fits <- x %% 1 == 0 & abs(x) < (if (kind == "date") 3e5 else 2.5e10) & (x >= 0 | kind != "time")
  ifelse(fits, text, sprintf("%.15g", x))
}


# NONMEM splits a line at blanks as well as commas, and skips one that starts with #.
# A record gets a # if it lacks its ID or time, or has an exclusion mark that $DATA would miss.
write_nonmem <- function(data, path) {
  skipped <- logical(nrow(data))
  for (name in names(columns)) {
    column <- columns[[name]]
    x <- data[[name]]
    x[x %in% column$nm_null] <- NA # NONMEM would take this code for a value.
    if (!is.null(column$nm_needed)) skipped <- skipped | is.na(x)
    if (!is.null(column$nm_marks)) skipped <- skipped | !x %in% c(column$nm_marks, NA)
    data[[name]] <- if (is.null(column$nm_iso)) x else iso_text(x, column$nm_iso)
  }
  if (any(skipped)) {
    warning(
      "In ", basename(path), ", a # makes NONMEM skip ", sum(skipped),
      " record(s): they lack an ID or a time, or are excluded.", call. = FALSE
    )
  }
  write_cells(data, path, paste0("#", paste(names(data), collapse = ",")), function(name, text) {
    ifelse(is.na(text), ".", gsub("[^A-Za-z0-9.:+-]", "_", text, perl = TRUE))
  }, ifelse(skipped, "#", ""))
}


write_transport <- function(data, path, dataset, label) {
  for (name in names(columns)) {
    column <- columns[[name]]
    if (column$type == "Char") data[[name]][is.na(data[[name]])] <- ""
    attr(data[[name]], "label") <- column$label
    attr(data[[name]], "width") <- column$length
    attr(data[[name]], "format.sas") <- column$format
  }
  haven::write_xpt(data, path, version = 5, name = dataset, label = label)
}
