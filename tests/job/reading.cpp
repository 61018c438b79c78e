#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "colonnade/errors.hpp"
#include "job/keys/source_types.hpp"
#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

using namespace colonnade;
using namespace std::string_literals;

TEST_CASE("every encoding decodes to the same text") {
  for (const std::string& bytes : {"1 \xC2\xB5\xE2\x82\xAC\n"s,
                                   "\xEF\xBB\xBF"
                                   "1 \xC2\xB5\xE2\x82\xAC\r\n"s,
                                   "1 \xB5\x80\r"s,
                                   "\xFF\xFE"
                                   "1\0 \0\xB5\0\xAC\x20\n\0"s,
                                   "\0"
                                   "1\0 \0\xB5\x20\xAC\0\n"s}) {
    CHECK(decode_text(bytes, "file") == "1 \u00B5\u20AC\n");
  }
  CHECK(decode_text("\xFE\xFF\xD8\x3D\xDE\x00"s, "file") == "\U0001F600");
  CHECK_THROWS_AS(decode_text("\xFF\xFE"
                              "1\0 "s,
                              "file"),
                  InputError);
  CHECK_THROWS_AS(decode_text("\xFE\xFF\xD8\x3D\0 "s, "file"), InputError);
}

TEST_CASE("short files with few letters decode rightly") {
  const std::pair<std::string, const char*> files[] = {{"\xB5m;n\n0,4;2\n", "µm;n\n0,4;2\n"},
                                                       {"# 20 \xB0 \n0.4 2\n", "# 20 ° \n0.4 2\n"},
                                                       {"\xC5,n\n\x96 1,2\n", "Å,n\n– 1,2\n"},
                                                       {"Position in µm\n1,2\n", "Position in µm\n1,2\n"},
                                                       {"1\0\n\0"s, "1\n"},
                                                       {"\xFF\xFE\0\0\xB5\0\0\0"s, "µ"},
                                                       {"\0\0\xFE\xFF\0\0\0\xB5"s, "µ"}};
  for (const auto& file : files) CHECK(decode_text(file.first, "file") == file.second);
}

TEST_CASE("shown text cannot steer a terminal") {
  CHECK(printable("a\x1B[2J\r\xC2\x9B\xFF\u00B5\n") == "a\\u001b[2J\\u000d\\u009b\\xff\u00B5\n");
  CHECK(in_quotes("two\nlines") == "\"two\\nlines\"");
}

TEST_CASE("every dialect of a table gives the same numbers") {
  for (const char* text :
       {"0.5,-1,0.002\n1,0,3\n", "0,5;-1;0,002\n1;0;3", "0.5\t-1\t2E-3\t\n1\t0\t3\t\n",
        "  0,5  -1 0,002\n +1 0 3", "0.5, \u22121, .002,\n\n,,,\n1, 0, 3.,\n",
        "sep=;\nLens 2\na;b;c\n;;\n0,5;-1;2e-3\n1;0;3\n",
        "# 1 2 3\n\"0,5\",\"-1\",\"0,002\"\n\"1\",\"0\",\"3\"\n", ",a,b,c\n,0.5,-1,0.002\n,1,0,3\n"}) {
    CAPTURE(std::string(text));
    const Table table = parse_table(text, "file");
    CHECK(table.columns == 3);
    CHECK(table.values == std::vector<double>{0.5, -1, 0.002, 1, 0, 3});
  }
}

TEST_CASE("a table is refused rather than guessed at") {
  for (const char* text : {"",
                           "a,b\n",
                           "1,2\n3\n",
                           "1,,2\n",
                           "1,x\n1,2\n",
                           "1,2\nend\n",
                           "1.000,5;2\n",
                           "1,5;2.5\n",
                           "1e999\n",
                           "inf,nan\n1,2\n",
                           ",1\n1,1\n",
                           "1-2\n",
                           "#DIV/0!,1\n1,1\n",
                           "1,1\n#N/A,#N/A\n",
                           "1,1\n####,1\n",
                           "0.5x\n1\n",
                           "O.5,1,1,1,\n1,1,1,1\n",
                           "1 x 1 1 1\n1 1 1 1\n",
                           "(1.5),(0.5)\n1,2\n",
                           "-2um,-.5um\n1,2\n"}) {
    CAPTURE(std::string(text));
    CHECK_THROWS_AS(parse_table(text, "file"), InputError);
  }
}

TEST_CASE("an empty cell at the end of a row is named") {
  CHECK_THROWS_WITH_AS(parse_table("1,2\n3,\n", "file"), doctest::Contains("line 2: column 2 is empty"),
                       InputError);
}

TEST_CASE("samples follow their header, in any order of rows") {
  const Samples plain = parse_samples("0 1 2\n0.5 3 4\n1 5 6\n", "file");
  CHECK(plain.step == 0.5);
  CHECK(plain.values == std::vector<Complex>{{1, 2}, {3, 4}, {5, 6}});
  CHECK(parse_samples("Im(Ez),x (um),Re(Ez)\n6,1,5\n4,0.5,3\n2,0,1\n", "file") == plain);
}

TEST_CASE("samples take the unit of their title, and refuse a title that they do not know") {
  CHECK(parse_samples("x (nm),re,im\n0,1,2\n500,3,4\n", "file").step == doctest::Approx(0.5));
  CHECK_THROWS_WITH_AS(parse_samples("x,amplitude,angle\n0,1,2\n1,3,4\n", "file"),
                       doctest::Contains("\"amplitude\""), InputError);
}

TEST_CASE("samples pass over a column of notes, but not over a slip among numbers") {
  const Samples plain = parse_samples("0 1 2\n0.5 3 4\n1 5 6\n", "file");
  CHECK(parse_samples("x,re,im,note\n0,1,2,\n0.5,3,4,\"seen, twice\"\n1,5,6,ok\n", "file") == plain);
  CHECK(parse_samples("# name;im;re;x\na;2;1;0\n\nb c;4;3;0,5\nd;6;5;1\n", "file") == plain);
  CHECK_THROWS_WITH_AS(parse_samples("0\t1\t2\tok\n\n0.5\tn/a\t4\tok\n1\t5\t6\tok\n", "file"),
                       doctest::Contains("line 3: column 2"), InputError);
}

TEST_CASE("a header counts however it is padded, and wherever its unit stands") {
  const Samples plain = parse_samples("0 1 2\n0.5 3 4\n", "file");
  for (const char* text :
       {"im,re,x (nm),note\n2,1,0,\n4,3,500,\n", "im,re,x (nm),note\n2,1,0\n4,3,500\n",
        "note\tim\tre\tx (nm)\n\t2\t1\t0\n\t4\t3\t500\n", "im\t\tre\t\tx_nm\n2\t\t1\t\t0\n4\t\t3\t\t500\n",
        "im;re;x\n;;nm\n2;1;0\n4;3;500\n", "100 nm film\nIM,RE,X（NM）\n2,1,0\n4,3,500\n"}) {
    CAPTURE(std::string(text));
    CHECK(parse_samples(text, "file") == plain);
  }
}

TEST_CASE("a table gives its columns by name, and its lengths in the caller's unit") {
  const ColumnNames names = known_columns({{"x"}, {"y"}, {"diameter d", "post"}});
  const Table table = parse_table("id;Post D [nm];x\na;250,5;1\nb;500;2\n", "file", names);
  CHECK(table.lengths("diameter", 1).value()[1] == doctest::Approx(0.5));
  CHECK(table.column("x").value()[1] == 2);
  CHECK_FALSE(table.column("y"));
  CHECK_THROWS_WITH_AS(table.lengths("x", 1), doctest::Contains("must name its unit"), InputError);
  CHECK_THROWS_WITH_AS(parse_table("x,X\n1,2\n", "file", names).column("x"),
                       doctest::Contains("say the same"), InputError);
  CHECK_THROWS_WITH_AS(parse_table("1,,2\n3,,4\n", "file", names), doctest::Contains("column 2 is empty"),
                       InputError);
}

TEST_CASE("names match whatever their case, and slips find the nearest") {
  CHECK(match_name(" \u00B5M", {"nm", "um"}) == "um");
  CHECK(match_name("Si", {"si", "Si"}) == "Si");
  CHECK_FALSE(match_name("SI", {"si", "Si"}));
  CHECK(nearest_name("centre", {"waist", "center"}) == "center");
  CHECK(nearest_name("lbfgs", {"LD_MMA", "LD_LBFGS"}) == "LD_LBFGS");
  CHECK_FALSE(nearest_name("colour", {"x", "material"}));
}
