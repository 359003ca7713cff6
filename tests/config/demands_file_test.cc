#include "config/demands_file.h"

#include "config/network_file.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {
namespace {

// Such as "x:A=B*2 B>C*1".
absl::StatusOr<std::string> Read(const std::string& text) {
  const auto network = Built(Sketch("AB BC", 4));
  const auto demands = ParseDemands(text, *network);
  if (!demands.ok()) return demands.status();
  std::string words;
  for (const DemandSpec& demand : demands->demands) {
    words += (words.empty() ? "" : " ") + (demand.name.empty() ? "" : demand.name + ":") +
             network->node(demand.source).name + (demand.two_way ? "=" : ">") +
             network->node(demand.destination).name + "*" + std::to_string(demand.count);
  }
  return words;
}

TEST(DemandsFile, EveryFormOfAListReadsTheSame) {
  for (const char* text :
       {"name,source,destination,count,direction\n\"x,y\",A,B,2,two-way\n,B,C,1,one-way\n,A,C,0,\n",
        "Forecast for 2030\r\n\r\nTo;From;Count;Unidirectional;Name\r\nB; A "
        ";2,0;FALSE;x,y\r\n;;;;\r\nC;B;1;TRUE\r\n",
        "\tsource\ttarget\tname\tlightpaths\tdirection\n0\tA\tB\tx,y\t2\n1\tB\tC\t\t1.0\tOne way",
        "# wanted\ndemands:\n- {name: 'x,y', source: A, destination: B, count: 2}\n- {source: B, "
        "destination: C, unidirectional: true}",
        R"([{"name": "x,y", "source": "A", "destination": "B", "count": 2},
               {"source": "B", "destination": "C", "unidirectional": true}])"}) {
    EXPECT_EQ(Read(text).value_or("refused"), "x,y:A=B*2 B>C*1") << Read(text).status();
  }
}

TEST(DemandsFile, AMatrixIsOneWayFromRowToColumn) {
  EXPECT_EQ(Read(",A,B,C\nA,0,2,\nC,1,0,-\n").value(), "A>B*2 C>A*1");
  EXPECT_EQ(Read("Lightpaths\nfrom/to;B;A\nA;2;0\n").value(), "A>B*2");
  EXPECT_EQ(Read("Lightpaths in 2030:\n,A,B\nA,0,2\n").value(), "A>B*2");
}

TEST(DemandsFile, EachMistakeIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "empty"},
      {"A,B,2\nB,C,1\n", "no header"},
      {"source,destination,cost\nA,B,100", "column \"cost\""},
      {"source,destination\nA,B\nA,Q\n", "line 3: no node is named \"Q\""},
      {"source,destination\nA,A", "to itself"},
      {"source,destination\nA,B,2", "line 2: it has more cells"},
      {"source,destination,count\nA,B,1.5", "\"1.5\" is not a number of lightpaths"},
      {"source,destination,count\nA,B,1.000", "without separators"},
      {"source,destination,count\nA,B,-1", "\"-1\""},
      {"source,destination,count\nA,B", "\"\" is not a number"},
      {"source,destination,direction\nA,B,left", "not one-way or two-way"},
      {"source,destination,direction,unidirectional\nA,B,one-way,", "not both"},
      {"source,destination\n\"A,B\nB,C\n", "never closed"},
      {",A,B\nA,1,0", "line 2: a demand runs from \"A\" to itself"},
      {",A,Q\nA,0,0", "line 1: no node is named \"Q\""},
      {",A,B\nA,0,1\nA,0,1", "two rows"},
      {"demands:\n- {source: A, destination: B}\n- {source: A, destinaton: B}",
       "line 3: demands[1]: unknown key"},
  };
  for (const auto& [text, words] : cases) EXPECT_TRUE(IsInvalid(Read(text), words)) << words;
}

TEST(MinRwa, HoldsANetworkAndItsDemands) {
  const NetworkFile file = ParseNetwork("3 4 2\n0 1\n1 0\n2 1\n1 2\n0 2\n0 2\n").value();
  EXPECT_EQ(file.spec.links.at(1).name, "1-2");
  EXPECT_EQ(file.demands, std::vector<DemandSpec>(2, {"", NodeId(0), NodeId(2), 1, false}));
  EXPECT_TRUE(IsInvalid(ParseNetwork("2 1 0\n0 1\n"), "no reverse"));
  EXPECT_TRUE(IsInvalid(ParseNetwork("2 2 1\n0 1\n1 0\n0 2\n"), "line 4"));
  EXPECT_TRUE(IsInvalid(ParseNetwork("2 2 1\n0 1\n1 0\n"), "the file ends"));
  EXPECT_TRUE(IsInvalid(ParseNetwork("2 2 0\n0 1\n1 0\n0 1\n"), "there is more"));
  EXPECT_TRUE(IsInvalid(ParseNetwork("99999999999 2 0\n"), "the limit is 10000"));
}

TEST(DemandsFile, WarnsOfWhatSndlibsDemandsLose) {
  const auto read = ParseDemands(
      "?SNDlib native format; type: network; version: 1.0\nNODES ( A ( 0 0 ) B ( 1 1 ) )\n"
      "LINKS ( L ( A B ) 0 0 0 0 ( ) )\nDEMANDS ( D ( A B ) 1 5 3 )\n",
      *Built(Sketch("AB", 4)));
  ASSERT_TRUE(Ok(read));
  EXPECT_THAT(read->warnings, testing::Contains("limits on path lengths are dropped"));
}

}  // namespace
}  // namespace lightpath
