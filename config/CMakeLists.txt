lightpath_part(config FOLDER . USES lightpath_network lightpath_messages
               PRIVATE nlohmann_json::nlohmann_json yaml-cpp pugixml::pugixml
               Csv::Csv absl::strings absl::time)
