// Networks for tests and benchmarks.
#pragma once

#include <filesystem>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/optics/modes.h"

namespace lightpath {

// Seeded choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  size_t Below(size_t bound) { return engine_() % bound; }
  bool Percent(size_t chance) { return Below(100) < chance; }
  template <class List>
  const auto& Pick(const List& list) {
    return *std::next(list.begin(), static_cast<ptrdiff_t>(Below(list.size())));
  }

 private:
  std::mt19937_64 engine_;
};

// From words like "AB BC:50 AC:10:duct AB2". A link is named by its word's first part, whose first
// two letters are its ends; then come its kilometres (10 by default) and its risk groups.
NetworkSpec Sketch(const std::string& links, int channels);

// A ring of nodes N0, N1, ..., with chords that may be parallel, and ducts of two or three links.
NetworkSpec RandomMesh(Dice& dice, size_t nodes, size_t chords, size_t ducts, int channels);

// A torus of nodes N0, N1, ....
NetworkSpec Torus(size_t rows, size_t columns, int channels);

// On a flexible grid of 12.5 GHz: 100 Gb/s in 2 positions to 100 km or in 3 to 250 km, and 200 Gb/s
// in 4 to 150 km.
NetworkSpec WithModes(NetworkSpec spec);

// Perhaps a flexible grid, modes and a line system, and here and there relays and add/drop groups.
void EquipAtRandom(Dice& dice, NetworkSpec& spec);
// Makes some of the nodes that have no relays switches of whole fibres.
void AddFibreSwitches(Dice& dice, NetworkSpec& spec);
// A signal that the network may or may not be able to carry.
Signal RandomSignal(Dice& dice, const NetworkSpec& spec);

std::shared_ptr<const Network> Built(NetworkSpec spec);

// "AB BC", or "AB BC @3" with the first channel. A relay and the channel after it stand
// between the links, as in "AB converter-1@0 BC @3".
std::string Links(const Network& network, const Route& route);
std::string LinksAndChannel(const Network& network, const Route& route);

// A file of the checkout; "../shared/..." reaches public data that may be absent.
std::filesystem::path ProjectFile(const std::string& relative);
void WriteFile(const std::filesystem::path& file, const std::string& bytes);
std::string ReadFile(const std::filesystem::path& file);
void WriteNetwork(const std::filesystem::path& file, const NetworkSpec& spec);

}  // namespace lightpath
