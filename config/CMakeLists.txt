lightpath_part(config FOLDER . USES lightpath_network lightpath_messages
               PRIVATE nlohmann_json::nlohmann_json yaml-cpp Csv::Csv absl::strings absl::time)
