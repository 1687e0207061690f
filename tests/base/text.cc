// SPDX-License-Identifier: LGPL-2.1-or-later

// Encodings, numbers, and files that are replaced whole or not at all.

#include "base/text/text.h"

#include "base/system/atomic_file.h"

#include "tests.h"

using namespace tests;

int
main()
{
  using namespace std::string_literals;
  const std::string expected = "a\xc3\xa9\n1";
  check("UTF-8 with a mark",
        decode_text("\xef\xbb\xbf"
                    "a\xc3\xa9\r\n1") == expected);
  check("Latin-1", decode_text("a\xe9\r1") == expected);
  check("UTF-16LE",
        decode_text("\xff\xfe"
                    "a\0\xe9\0\n\0"
                    "1\0"s) == expected);
  check("UTF-16BE without a mark",
        decode_text("\0a\0\xe9\0\n\0"
                    "1"s) == expected);
  check_throws("binary", [] { decode_text("abc\0\0\1"s); });

  bool exact = true;
  for (unsigned int i = 0; i < 2000; ++i)
    {
      const double x = random_number() * std::pow(10., 200 * random_number());
      exact          = exact && parse_number(exact_text(x)) == x;
    }
  check("numbers survive as text", exact);
  check("signs and blanks",
        parse_number(" +1.5e1 ") == 15. && parse_number("-.5") == -0.5);
  for (const char *bad : {"", "1x", "1 2", "+-1", "1e999", "0x10"})
    check(concat('"', bad, "\" is no number"), !parse_number(bad));
  check_throws("\"nan\" is not a finite number",
               [] { parse_numbers("1, nan", "list"); });

  write_file("kept", [](std::ostream &out) { out << "good"; });
  check_throws("half way", [] {
    write_file("kept", [](std::ostream &out) {
      out << "bad" << std::flush;
      throw InputError("half way");
    });
  });
  check("the old file is kept", read_text_file("kept", "file", 1) == "good");
  check("no temporary file is left",
        std::none_of(
          std::filesystem::directory_iterator("."), {}, [](const auto &entry) {
            return entry.path().extension() == ".tmp";
          }));
  check_throws<ComputationError>("Cannot write", [] {
    write_file("no/such/folder", [](std::ostream &) {});
  });
}
