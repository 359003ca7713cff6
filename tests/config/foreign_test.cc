#include <set>

#include "config/amounts.h"
#include "config/csv.h"
#include "config/network_file.h"
#include "config/text_file.h"
#include "lightpath/v1/plan.pb.h"
#include "tests/config/writers.h"
#include "tests/support/checks.h"

namespace lightpath {
namespace {

using testing::Contains;
using testing::HasSubstr;

std::multiset<std::string> LinksOf(const NetworkSpec& spec, bool with_lengths) {
  std::multiset<std::string> links;
  for (const Link& link : spec.links) {
    links.insert(fmt::format("{}|{}|{}", std::min(link.a, link.b), std::max(link.a, link.b),
                             with_lengths ? link.length_km : 0));
  }
  return links;
}

TEST(ForeignFormats, EachSurvivesARoundTrip) {
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    Dice dice(seed);
    const NetworkSpec spec = AwkwardMesh(dice, false);
    const NetworkSpec plain = AwkwardMesh(dice, true);
    const auto check = [](const NetworkSpec& written, const std::string& text, bool lengths,
                          bool places) {
      const auto read = ParseNetwork(text);
      ASSERT_TRUE(Ok(read)) << text;
      EXPECT_EQ(LinksOf(read->spec, lengths), LinksOf(written, lengths)) << text;
      EXPECT_TRUE(!places || read->spec.nodes == written.nodes) << text;
    };
    check(spec, AsGml(spec), true, true);
    check(spec, AsGraphMl(spec), true, true);
    check(spec, AsSndlibXml(spec), false, true);
    check(plain, AsSndlibNative(plain), false, true);
    for (const char separator : {',', ';', '\t'})
      check(spec, AsLinkList(spec, separator), true, false);
    NetworkSpec numbered = spec;
    for (Link& link : numbered.links)
      link = {"", std::to_string(IndexOf(spec, link.a)), std::to_string(IndexOf(spec, link.b))};
    check(numbered, AsMinRwa(spec), false, false);
  }
}

TEST(ForeignFormats, OdditiesAreKeptOrDroppedWithAWarning) {
  const NetworkFile file = ParseNetwork(R"(graph [
      node [ id 1 label "Paris" lat 48.8566 lon 2.3522 ] node [ id 2 label "Z&uuml;rich" lat 47.3769 lon 8.5417 ]
      node [ id 5 label "X" hyperedge 1 ] node [ id 6 label "X" ] node [ id 7 ]
      edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 1 target 1 ] edge [ source 5 target 6 ] ])")
                               .value();
  std::vector<std::string> names;
  names.reserve(file.spec.nodes.size());
  for (const Node& node : file.spec.nodes) names.push_back(node.name);
  EXPECT_THAT(names, testing::ElementsAre("Paris", "Zürich", "X#5", "X#6", "7"));
  ASSERT_EQ(file.spec.links.size(), 3);
  EXPECT_NEAR(file.spec.links[0].length_km, 488, 1);
  for (const char* words : {"share a label", "junctions", "to itself", "parallel", "great-circle",
                            "no distance", "3 islands"}) {
    EXPECT_THAT(file.warnings, Contains(HasSubstr(words)));
  }
  const NetworkFile both_ways = ParseNetwork("A,B,5\nB,A,6\n").value();
  EXPECT_THAT(LinksOf(both_ways.spec, true), testing::ElementsAre("A|B|6"));
  EXPECT_FALSE(ParseNetwork("NODES ( a ( 10 10 ) b ( 300 200 ) )")->spec.nodes[0].location);
}

TEST(ForeignFormats, NoLinkIsMistakenForATitleOrForAnothersReverse) {
  for (const auto& [text, links] : std::vector<std::pair<std::string, std::multiset<std::string>>>{
           {"A,B\nB,C\n", {"A|B|0", "B|C|0"}},
           {"1\t2\t100\n2\t3\t200\n", {"1|2|100", "2|3|200"}},
           {"[Draft] 19\" racks; nodes: 2\na,b,km,srlg\nX,Y,5,d;e\na,b,km,srlg\n", {"X|Y|5"}},
           {"name,a,b,km\nnorth,X,Y,100\nsouth,Y,X,180\n", {"X|Y|100", "X|Y|180"}},
           {"from,to,km\nX,Y,10\nX,Y,500\nY,X,500\nY,X,10\n", {"X|Y|10", "X|Y|500"}}}) {
    const auto read = ParseNetwork(text);
    ASSERT_TRUE(Ok(read)) << text;
    EXPECT_EQ(LinksOf(read->spec, true), links) << text;
  }
}

TEST(ForeignFormats, MistakesAndExcessAreNamed) {
  std::string deep_gml = "graph [";
  std::string deep_xml;
  std::string crowded = "graph [";
  for (int i = 0; i < 100; ++i) {
    deep_gml += " a [";
    deep_xml = fmt::format("<a>{}</a>", deep_xml);
  }
  for (size_t i = 0; i <= kMaxNodes; ++i) crowded += fmt::format(" node [ id {} ]", i);
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"graph [\n node [ id 1 ]\n edge [ source 1 target 2 ] ]",
            "line 3: no node has the id \"2\""},
           {"graph [\n node [ id 1 label \"x ] ]", "line 2: a quote is never closed"},
           {"graph [ node [ id 1 ]\n node [ id 1 ] ]", "line 2: two nodes"},
           {"NODES (\n a ( 1 x )\n)", "line 2: the latitude"},
           {"NODES (\n a", "the end of the file"},
           {"<graphml>\n<graph>\n</graphml>", "line 3"},
           {"<html/>", "neither GraphML nor SNDlib"},
           {R"(<!DOCTYPE a [<!ENTITY b "x"><!ENTITY c "&b;&b;">]><graphml>&c;</graphml>)",
            "entities"},
           {"a;b;km\nX;Y;1.234\n", "line 2: the length is \"1.234\", which could be 1.234 or 1234"},
           {"a,b\nX,\n", "line 2"},
           {"Von;Nach;Länge (m)\nX;Y;12000", "line 1: this is not a header"},
           {"X,Y,\nY,Z,10\n", "line 1: this is not a header"},
           {deep_gml, "64 levels"},
           {deep_xml, "64 levels"},
           {crowded + "]", "the limit is 10000 nodes"}}) {
    EXPECT_TRUE(IsInvalid(ParseNetwork(text), cause)) << text.substr(0, 80);
  }
}

TEST(Amounts, TheTableTellsWhatItsMarksMean) {
  const auto read = [](char separator, const std::string& other, const std::string& cell) {
    Amounts amounts(separator);
    amounts.Notice(other);
    return amounts.Read("it", cell).value_or(-1);
  };
  EXPECT_EQ(read(';', "2,5", "1.234"), 1234);
  EXPECT_EQ(read(';', "2.5", "1.234"), 1.234);
  EXPECT_EQ(read(',', "", "1.234"), 1.234);
  EXPECT_EQ(read(';', "", "1 234,5"), 1234.5);
  EXPECT_EQ(read(',', "", "1,234.5"), 1234.5);
  EXPECT_EQ(read(';', "", "0,125"), 0.125);
  for (const char* bad : {"1,234", "1,2,3", "-1", "inf", ""})
    EXPECT_EQ(read(',', "7", bad), -1) << bad;
}

TEST(TextFile, ALegacyCodePageIsTakenIfItIsDeclaredOrMakesSense) {
  std::vector<std::string> warnings;
  EXPECT_EQ(DecodeText("a\nK\xf6ln,M\xe1laga", &warnings).value(), "a\nKöln,Málaga");
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("line 2 has \"Köln\"")));
  EXPECT_THAT(DecodeText("<?xml encoding='ISO-8859-2'?>\xa3\xf3"
                         "d\xbc")
                  .value(),
              HasSubstr("Łódź"));
  for (const char* other : {"\xa3\xf3"
                            "d\x9f",
                            "\xcc\xee\xf1\xea\xe2\xe0", "Köln K\xf6ln"}) {
    EXPECT_TRUE(IsInvalid(DecodeText(other, &warnings), "code page cannot be told"));
  }
}

TEST(GnpyServices, KeepTheirDirectionSlotRouteAndDisjointness) {
  const auto network = Built(ParseNetwork("a,b\nroadm A,roadm B\nroadm B,roadm C\n")->spec);
  DemandsFile file = ParseDemands(R"({"path-request": [
      {"request-id": "1", "source": "trx A", "destination": "trx C", "bidirectional": true,
       "path-constraints": {"te-bandwidth": {"spacing": 75e9, "path_bandwidth": 3e11}},
       "explicit-route-objects": {"route-object-include-exclude": [{"num-unnum-hop": {"node-id": "roadm B"}}]}},
      {"request-id": "2", "source": "trx B", "destination": "trx A",
       "path-constraints": {"te-bandwidth": {"effective-freq-slot": [{"N": -8, "M": 4}]}}}],
      "synchronization": [{"svec": {"disjointness": "node link", "request-id-number": ["2", "1"]}}]})",
                                  *network)
                         .value();
  ASSERT_TRUE(Ok(CountLightpaths(200, file)));
  const std::vector<DemandSpec>& demands = file.demands;
  EXPECT_TRUE(demands.at(0).two_way && !demands.at(1).two_way);
  EXPECT_EQ(demands[0].terms->signal().width_ghz(), 75);
  EXPECT_THAT(demands[0].terms->constraints().via_nodes(), testing::ElementsAre("roadm B"));
  EXPECT_EQ(demands[1].terms->signal().centre_thz(), 193.05);
  EXPECT_TRUE(demands[1].terms->constraints().node_diverse());
  EXPECT_THAT(demands[1].terms->constraints().diverse_from(), testing::ElementsAre("1-1", "1-2"));
}

class PublicFiles : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(data_)) GTEST_SKIP() << "there is no ../shared";
  }
  std::vector<CsvRow> Index(const std::string& folder) const {
    std::vector<CsvRow> rows = ParseCsv(ReadFile(data_ / folder / "index.csv")).value();
    rows.erase(rows.begin());
    return rows;
  }
  NetworkFile Read(const std::string& file) const { return ReadNetworkFile(data_ / file).value(); }

  const std::filesystem::path data_ = ProjectFile("../shared/data");
};

TEST_F(PublicFiles, SndlibAgreesWithItsIndexInBothFormats) {
  for (const auto& [line, cells] : Index("sndlib")) {
    SCOPED_TRACE(cells[0]);
    const NetworkFile native = Read("sndlib/native/" + cells[0] + ".txt");
    const NetworkFile xml = Read("sndlib/xml/" + cells[0] + ".xml");
    const bool per_direction = std::stoi(cells[2]) == 2 * std::stoi(cells[3]);
    EXPECT_EQ(native.spec.nodes.size(), std::stoi(cells[1]));
    EXPECT_EQ(native.spec.links.size(), std::stoi(cells[per_direction ? 3 : 2]));
    EXPECT_EQ(native.spec.nodes[0].location.has_value(), cells[7] == "geographical");
    double total = 0;
    for (const DemandSpec& demand : *native.demands) total += demand.gbps;
    EXPECT_NEAR(total, std::stod(cells[6]), 0.01);
    EXPECT_TRUE(native.spec.nodes == xml.spec.nodes && native.spec.links == xml.spec.links &&
                native.demands == xml.demands);
  }
}

TEST_F(PublicFiles, TheZooAgreesWithItsIndexInBothFormats) {
  for (const auto& [line, cells] : Index("topologyzoo")) {
    SCOPED_TRACE(cells[0]);
    const NetworkFile gml = Read("topologyzoo/gml/" + cells[0] + ".gml");
    const NetworkFile graphml = Read("topologyzoo/graphml/" + cells[0] + ".graphml");
    EXPECT_EQ(gml.spec.nodes.size(), std::stoi(cells[1]));
    EXPECT_EQ(gml.spec.links.size(), std::stoi(cells[2]) - std::stoi(cells[4]));
    EXPECT_TRUE(gml.spec.nodes == graphml.spec.nodes);
    EXPECT_EQ(LinksOf(gml.spec, true), LinksOf(graphml.spec, true));
    if (cells[7] != "1") {
      EXPECT_THAT(gml.warnings, Contains(HasSubstr(cells[7] + " islands")));
    }
  }
  EXPECT_EQ(Read("topohub/south_america_nosc.gml").spec.links.size(), 217);
  EXPECT_EQ(Read("topohub/europe_nosc.gml").spec.nodes.size(), 554);
}

TEST_F(PublicFiles, EveryOtherNetworkLoadsAndSpreadsheetsAreExplained) {
  size_t loaded = 0;
  for (const char* folder :
       {"dynamic/topologies", "minrwa/instances", "gnpy/example-data", "gnpy/tests-data"}) {
    for (const auto& entry : std::filesystem::directory_iterator(data_ / folder)) {
      const std::string name = entry.path().filename();
      if (name.find(".xls") != std::string::npos) {
        EXPECT_TRUE(IsInvalid(ReadNetworkFile(entry.path()), "gnpy-convert-xls"));
      } else if (folder[0] != 'g' ||
                 ReadFile(entry.path()).find("\"elements\"") != std::string::npos) {
        EXPECT_TRUE(Ok(ReadNetworkFile(entry.path())));
        ++loaded;
      }
    }
  }
  EXPECT_EQ(loaded, 12 + 113 + 9);
}

TEST(ForeignFormats, AGraphMlDefaultIsOnlyForEdgesThatStateNoRiskGroup) {
  const auto read = ParseNetwork(R"(<graphml>
      <key id="s" for="edge" attr.name="srlg"><default>usual</default></key>
      <graph edgedefault="undirected"><node id="A"/><node id="B"/><node id="C"/>
      <edge source="A" target="B"><data key="s">own</data></edge><edge source="B" target="C"/>
      </graph></graphml>)");
  ASSERT_TRUE(Ok(read));
  EXPECT_THAT(read->spec.links[0].risk_groups, testing::ElementsAre("own"));
  EXPECT_THAT(read->spec.links[1].risk_groups, testing::ElementsAre("usual"));
}

TEST(ForeignFormats, GmlKeepsEachRiskGroupOfAList) {
  const auto read = ParseNetwork(R"(graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ]
      edge [ source 0 target 1 srlg "d1" srlg "d2" ]
      edge [ source 1 target 2 srlg "_networkx_list_start" srlg "d3" ]
      edge [ source 0 target 2 srlg "[]" ] ])");
  ASSERT_TRUE(Ok(read));
  EXPECT_THAT(read->spec.links[0].risk_groups, testing::ElementsAre("d1", "d2"));
  EXPECT_THAT(read->spec.links[1].risk_groups, testing::ElementsAre("d3"));
  EXPECT_THAT(read->spec.links[2].risk_groups, testing::IsEmpty());
}

}  // namespace
}  // namespace lightpath
